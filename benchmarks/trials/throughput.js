import { once } from 'node:events';
import { startTrial } from '../child.js';
import { loadContender } from '../contenders/contender.js';
import { valuesOf } from '../message.js';
import { Window, WINDOW } from '../window.js';
import subscriber from './subscriber.js';

/** Messages delivered and checked each second, after a warm-up. */
export default async function throughput(settings) {
  const window = new Window();
  if (!settings.apart) await subscriber(settings, window.advance);
  else await once(startTrial({ ...settings, trial: 'subscriber' }).on('message', window.advance), 'message');
  const send = await (await loadContender(settings)).publisher(settings);
  const { make } = valuesOf(settings.bytes);
  let sent = 0;

  async function rateOver(durationMs) {
    const [start, before] = [performance.now(), sent];
    while (performance.now() - start < durationMs) {
      while (sent < window.received + WINDOW) {
        const room = send(make(++sent));
        if (room) await room;
      }
      await window.moved();
    }
    while (window.received < sent) await window.moved();
    return ((sent - before) * 1000) / (performance.now() - start);
  }

  await rateOver(settings.durationMs / 2);
  return { rate: await rateOver(settings.durationMs) };
}
