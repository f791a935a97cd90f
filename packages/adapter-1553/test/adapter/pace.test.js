import { expect } from 'chai';
import { mock } from 'node:test';
import { paced } from '../../dist/pace.js';

describe('the pace of a recording', () => {
  afterEach(() => mock.restoreAll());

  it('sets no timer in the past, whenever the due time passes', async () => {
    let nowMs = 0;
    mock.method(performance, 'now', () => (nowMs += 4));
    const timers = mock.method(globalThis, 'setTimeout');
    for (let gapMs = 10; gapMs < 20; gapMs++) {
      const transactions = ['000', `0${gapMs}`].map((ms) => ({
        time: `2024-01-01T00:00:00.${ms}000000Z`,
        channel: 1,
      }));
      const given = [];
      for await (const some of paced([transactions], 1, new AbortController().signal)) given.push(...some);
      expect(given).to.deep.equal(transactions);
    }
    const delays = timers.mock.calls.map((call) => call.arguments[1]);
    expect(Math.min(...delays)).to.be.within(1, 20);
  });
});
