import type { Bus } from '@longeron/core';
import { airData, attitude, engine, radarAltimeter } from '../generated/topics.js';

const RATE_HZ = 120;
const FRAMES_PER_LINE = 30;
const STALE_MS = 200;

/** Runs a frame 120 times a second, until it is stopped. */
export async function startLoop(bus: Bus): Promise<{ stop(): void }> {
  // A cell suits one message: it tells whether the value is new, and how old.
  const radar = await bus.latest(radarAltimeter);
  // A snapshot suits several: each read gives one object that later messages do not change.
  const state = await bus.snapshot({ attitude, airData, engine });

  let frames = 0;
  let heights = 0;
  let smoothedFt: number | undefined;

  function frame(): void {
    // `take` gives each value once, so that the filter does not weigh a height by how many frames saw it.
    const height = radar.take()?.values.height;
    if (height !== undefined) {
      heights++;
      smoothedFt = smoothedFt === undefined ? height : 0.8 * smoothedFt + 0.2 * height;
    }
    const { attitude, airData, engine } = state.read();
    if (++frames % FRAMES_PER_LINE !== 0 || !attitude || !airData || !engine) return;
    console.log(
      [
        `frame ${frames}`,
        `pitch ${attitude.values.pitch?.toFixed(1)} deg`,
        `airspeed ${airData.values.airspeed?.toFixed(1)} kt`,
        `torque ${engine.values.torque?.toFixed(1)} %`,
        `height ${radar.ageMs > STALE_MS ? 'stale' : `${smoothedFt?.toFixed(1)} ft`}`,
      ].join(', '),
    );
  }

  // Timers count whole milliseconds, so the frames that are due are counted from the start.
  const startMs = performance.now();
  const timer = setInterval(() => {
    while (frames < ((performance.now() - startMs) * RATE_HZ) / 1000) frame();
  }, 1);

  return {
    stop() {
      clearInterval(timer);
      console.log(`${frames} frames took ${heights} of ${radar.count} heights`);
      radar.unsubscribe();
      state.unsubscribe();
    },
  };
}
