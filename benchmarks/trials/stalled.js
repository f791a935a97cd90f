import { connect, protobuf, topic } from '@longeron/core';
import { Position, valuesOf } from '../message.js';
import { STEP, Window, WINDOW } from '../window.js';

/** The peak memory of a process in which one listener never finishes its first message, while another keeps up. */
export default async function stalled({ url, name, messages }) {
  const position = topic(`bench/${name}`, protobuf(Position));
  const { make, check } = valuesOf(45);
  const window = new Window();
  const bus = await connect(url);
  // The drops are the point, and are checked below.
  bus.errors$.subscribe();
  await bus.listen(position, () => new Promise(() => {}));
  let count = 0;
  await bus.listen(position, (value) => {
    check(value, ++count);
    if (count % STEP === 0) window.advance(count);
  });

  for (let sent = 0; window.received < messages; await window.moved()) {
    while (sent < Math.min(window.received + WINDOW, messages)) await bus.publish(position, make(++sent));
  }
  const { failed, dropped } = bus.stats();
  // One message is with the handler, and the default bound lets 100,000 wait.
  if (failed > 0 || dropped !== Math.max(messages - 100_001, 0)) throw new Error('the counts are wrong');
  return { peakMiB: process.resourceUsage().maxRSS / 1024 };
}
