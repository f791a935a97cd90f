import { expect } from 'chai';
import { syncBuiltinESMExports } from 'node:module';
import { mock } from 'node:test';
import timers from 'node:timers/promises';
import { pace } from '../dist/replay/pace.js';

describe('the pace of a replay', () => {
  afterEach(() => {
    mock.restoreAll();
    syncBuiltinESMExports();
  });

  it('sets no timer in the past, whenever the due time passes', async () => {
    let nowMs = 0;
    mock.method(performance, 'now', () => (nowMs += 4));
    const delay = mock.method(timers, 'setTimeout');
    syncBuiltinESMExports();
    for (let gapMs = 10n; gapMs < 20n; gapMs++) {
      const waitFor = pace(1, new AbortController().signal);
      await waitFor(0n);
      await waitFor(gapMs * 1_000_000n);
    }
    const delays = delay.mock.calls.map((call) => call.arguments[0]);
    expect(Math.min(...delays)).to.be.within(1, 20);
  });
});
