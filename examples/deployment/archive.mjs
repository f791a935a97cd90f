import { loadIcd } from '@longeron/adapter-1553';
import { join } from 'node:path';
import { promisify } from 'node:util';

const print = promisify(process.stdout.write.bind(process.stdout));

/**
 * Writes each air data message as a line of JSON, where a real consumer would write to a database.
 * @type {import('@longeron/core').Component<{ group: string }>}
 */
export default async function archive(bus, { group }, { directory }) {
  const icd = await loadIcd(join(directory, 'aircraft.yaml'));
  const airData = icd.topic('airData', { delivery: 'at-least-once' });
  // The message is acknowledged once this promise resolves, so a crash before that hands it to another member.
  await bus.listen(airData, ({ time, values }) => print(`${JSON.stringify({ time, ...values })}\n`), {
    group,
  });
}
