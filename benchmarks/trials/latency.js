import { setImmediate as nextTurn } from 'node:timers/promises';
import { loadContender } from '../contenders/contender.js';
import { valuesOf } from '../message.js';

async function oneWay(contender, settings) {
  let arrive;
  await contender.subscriber(settings, (value) => arrive(value));
  const send = await contender.publisher(settings);
  return (value) =>
    new Promise((resolve) => {
      arrive = resolve;
      send(value);
    });
}

async function roundTrip(contender, settings) {
  await contender.server(settings);
  return contender.client(settings);
}

/** Microseconds from a call to the handler, or to the reply, with one message under way at a time. */
export default async function latency(settings) {
  const exchange = await (settings.request ? roundTrip : oneWay)(await loadContender(settings), settings);
  const { make, check } = valuesOf(settings.bytes);
  let sequence = 0;

  async function sampleFor(durationMs) {
    const samples = [];
    for (const end = performance.now() + durationMs; performance.now() < end; await nextTurn()) {
      const start = performance.now();
      check(await exchange(make(++sequence)), sequence);
      samples.push((performance.now() - start) * 1000);
    }
    return samples.sort((a, b) => a - b);
  }

  await sampleFor(settings.durationMs);
  const samples = await sampleFor(settings.durationMs);
  return { median: samples[samples.length >> 1], p99: samples[Math.floor(samples.length * 0.99)] };
}
