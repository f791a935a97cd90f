import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { runCommand } from '../test/support/command.js';

export const MESSAGES = 8;
export const RATE_HZ = 400;
/** A command, a status and 12 data words of 20 µs each, a response time of 8 µs and a gap of 4 µs. */
export const SATURATED_BUS_RATE = 1e6 / (14 * 20 + 8 + 4);

const fields = Object.fromEntries(
  Array.from({ length: 12 }, (_, index) => [
    `field${index + 1}`,
    index % 3 === 0 ? { type: 'uint' } : { type: 'int', scale: '180/2^15', unit: 'deg' },
  ]),
);

/** Simulates a nearly saturated bus of 12-field messages. Resolves to the files and the number of transactions. */
export async function record(folder, seconds) {
  const messages = Array.from({ length: MESSAGES }, (_, index) => [
    `message${index + 1}`,
    { rt: index + 1, direction: 'transmit', subaddress: 1, rate: RATE_HZ, fields },
  ]);
  const [icd, path] = [join(folder, 'icd.yaml'), join(folder, `${seconds}.c10`)];
  await writeFile(icd, JSON.stringify({ version: 1, messages: Object.fromEntries(messages) }));
  const flags = [
    '--icd',
    icd,
    '--out',
    path,
    '--duration',
    `${seconds}`,
    '--set',
    'modeCodes=false',
    '--force',
  ];
  const { status, stderr } = await runCommand(['simulate', ...flags]);
  if (status !== 0) throw new Error(stderr);
  return { icd, path, transactions: MESSAGES * RATE_HZ * seconds };
}
