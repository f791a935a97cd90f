import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as joinPath } from 'node:path';
import { stopCommands } from '../../../../test/support/command.js';
import {
  busPacket,
  command,
  join,
  NOON,
  range,
  setupPacket,
  status,
  TIMED_OUT,
} from '../../../adapter-1553/test/reading/chapter10-bytes.js';

const ICD = `
version: 1
messages:
  fuel:
    rt: 5
    direction: transmit
    subaddress: 3
    fields:
      mass: { word: 1, type: int, scale: 0.5, unit: kg, limits: { warning: { min: 0 } } }
      '=pump': { word: 2, bit: 0, bits: 2, enum: { 0: '=1+1', 1: 'on;@x' } }
      time: { word: 2, bit: 2, type: bool }
      serial: { word: 3, bits: 64 }
  ../Höhe:
    rt: 6
    direction: receive
    subaddress: 1
    fields:
      Höhe: { word: 1, unit: m }
`;

const fuel = (ticks, ...data) => ({ words: [command(5, 'T', 3, data.length), status(5), ...data], ticks });

/** One second of a small bus. The last fuel message is short. */
export const FLIGHT = join(
  setupPacket('R-1\\TK1-1:2;R-1\\CDT-1:1553IN;R-1\\DSI-1:Left \x1b[2J#bus;'),
  NOON,
  busPacket([
    fuel(0, 0xfffd, 0x2000, 0xffff, 0xffff, 0xffff, 0xffff),
    { words: [command(6, 'R', 1, 1), 1984, status(6)], ticks: 1 },
    { words: [command(9, 'T', 1, 1)], status: TIMED_OUT, ticks: 2 },
    { words: [command(5, 'R', 31, 17), 77, status(5)], ticks: 3 },
    fuel(5_000_000, 200, 0x4000, 0, 0, 0, 7),
    fuel(10_000_000, 202, 0xc000),
  ]),
);

/** `count` hundred fuel messages, a millisecond apart, whose masses count up from 0 in steps of 0.5. */
export const longFlight = (count) =>
  join(
    NOON,
    range(count).map((at) =>
      busPacket(
        range(100).map((within) => fuel((100 * at + within) * 10_000, 100 * at + within)),
        { sequence: at % 256 },
      ),
    ),
  );

export const linesOf = (text) => text.split('\n').slice(0, -1);

/** Gives the enclosing tests a folder with flight.c10 and aircraft.yaml, as a function from names to paths. */
export function useFolder() {
  let folder;
  before(() => {
    folder = mkdtempSync(joinPath(tmpdir(), 'longeron-1553-'));
    writeFileSync(joinPath(folder, 'flight.c10'), FLIGHT);
    writeFileSync(joinPath(folder, 'aircraft.yaml'), ICD);
  });
  afterEach(stopCommands);
  after(() => rmSync(folder, { recursive: true }));
  return (...names) => joinPath(folder, ...names);
}
