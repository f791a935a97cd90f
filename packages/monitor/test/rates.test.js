import { expect } from 'chai';
import { RateMeter } from '../dist/traffic/rate-meter.js';

/** Adds bursts of messages 10 µs apart, and gives the time of the last. */
function feed(meter, { fromMs = 0, everyMs, burst = 1, forMs }) {
  for (let atMs = fromMs; atMs <= fromMs + forMs; atMs += everyMs) {
    for (let index = 0; index < burst; index++) meter.add(atMs + index / 100);
  }
  return meter.lastAtMs;
}

describe("the monitor's rates", () => {
  for (const [name, flow, rateHz] of [
    ['a steady flow', { everyMs: 20, forMs: 10_000 }, 50],
    ['a flow that comes in packets', { everyMs: 100, burst: 5, forMs: 10_000 }, 50],
    ['a burst each second', { everyMs: 1000, burst: 200, forMs: 10_000 }, 200],
    ['a message each minute', { everyMs: 60_000, forMs: 300_000 }, 1 / 60],
  ]) {
    it(`measures ${name}`, () => {
      const meter = new RateMeter();
      const lastMs = feed(meter, flow);
      expect(meter.rateHz(lastMs + flow.everyMs / 2)).to.be.closeTo(rateHz, rateHz / 100);
    });
  }

  it('falls to zero when a flow stops, and leaves the silence out when it starts again', () => {
    const meter = new RateMeter();
    expect(meter.rateHz(feed(meter, { everyMs: 20, forMs: 10_000 }) + 2500)).to.equal(0);
    const lastMs = feed(meter, { fromMs: 100_000, everyMs: 100, forMs: 1000 });
    expect(meter.rateHz(lastMs)).to.equal(10);
  });
});
