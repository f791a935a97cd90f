// A subscriber in RxJS. It needs core and the generated topics, and no adapter, ICD or broker client.
import type { Bus } from '@longeron/core';
import { combineLatest, distinctUntilChanged, map } from 'rxjs';
import { airData, attitude, engine, position } from '../generated/topics.js';

const ROW_SECONDS = 4;

const HEADINGS = ['heading', 'roll', 'altitude', 'airspeed', 'torque', 'latitude', 'longitude'];

const row = (time: string, cells: string[]): string =>
  time.padEnd(8) + cells.map((cell) => cell.padStart(11)).join('');

/** A field is absent when the message was too short to hold it. */
const show = (value: number | undefined, decimals: number, unit: string): string =>
  value === undefined ? '-' : value.toFixed(decimals) + unit;

/** Prints a row of instruments for every few seconds of the flight. Resolves once it is listening. */
export async function showInstruments(bus: Bus): Promise<void> {
  console.log(row('time', HEADINGS));
  combineLatest([bus.observe(attitude), bus.observe(airData), bus.observe(engine), bus.observe(position)])
    .pipe(
      distinctUntilChanged(
        (before, now) => before === now,
        ([{ value }]) => Math.floor(Date.parse(value.time) / 1000 / ROW_SECONDS),
      ),
      map(([attitude, air, engine, position]) =>
        row(attitude.value.time.slice(11, 19), [
          show(attitude.value.values.heading, 0, '°'),
          show(attitude.value.values.roll, 1, '°'),
          show(air.value.values.altitude, 0, ' ft'),
          show(air.value.values.airspeed, 0, ' kt'),
          show(engine.value.values.torque, 0, ' %'),
          show(position.value.values.latitude, 4, '°'),
          show(position.value.values.longitude, 4, '°'),
        ]),
      ),
    )
    .subscribe((line) => console.log(line));
  await bus.flush();
}
