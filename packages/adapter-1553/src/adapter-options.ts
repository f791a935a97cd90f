import { LongeronError, type Bus, type TopicOptions } from '@longeron/core';
import { is, type Rule } from '@longeron/core/internal';
import { resolve } from 'node:path';
import type { TransmitOptions } from './commanding/permissions.js';
import type { Device } from './device/device.js';
import type { DeviceOptions } from './device/open-device.js';
import type { Icd } from './icd/icd.js';
import { loadIcd, type IcdOptions } from './icd/load.js';
import { openSource } from './sources/open-source.js';
import { SOURCE_RULES, warningHandlerOf, type SourceOptions } from './sources/source-options.js';
import type { Source } from './sources/source.js';
import type { ByteStream } from './sources/stream.js';

/** Options of `startAdapter`. Give either `source` or `device`. */
export interface AdapterOptions
  extends Omit<SourceOptions, 'icd'>, Pick<IcdOptions, 'bitNumbering' | 'sheet'> {
  /** Whatever `openSource` takes, or a source that is open already. The adapter closes it. */
  readonly source?: string | Uint8Array | ByteStream | Source;
  /** An interface card, or the module that opens one. */
  readonly device?: Device | DeviceOptions;
  /** What the device may put on the bus. Default: nothing. */
  readonly transmit?: readonly TransmitOptions[];
  /** An ICD or its path. Without one nothing is decoded, unless the source is simulated and brings its own. */
  readonly icd?: Icd | string;
  /** A multiple of the recorded pace, or `max` for as fast as the bus takes it. Default 1. Live input ignores it. */
  readonly speed?: number | 'max';
  /** Batches the raw and decoded topics. */
  readonly batch?: TopicOptions['batch'];
  /** Of the raw and decoded topics. Default `at-most-once`. */
  readonly delivery?: TopicOptions['delivery'];
  /** `false` leaves out the raw topics. */
  readonly raw?: boolean;
  /** Stops the adapter. */
  readonly signal?: AbortSignal;
}

const textOrObject: Rule = (value, path) => (typeof value === 'object' ? is.object : is.text)(value, path);

export const ADAPTER_RULES: Record<keyof AdapterOptions, Rule> = {
  source: textOrObject,
  device: is.object,
  transmit: is.array,
  ...SOURCE_RULES,
  icd: textOrObject,
  // The ICD's reader knows what these may be.
  bitNumbering: () => undefined,
  sheet: () => undefined,
  speed: (value, path) =>
    value === 'max' || (Number.isFinite(value) && (value as number) > 0)
      ? undefined
      : `${path} must be a number above 0, or max`,
  batch: is.booleanOr(is.shape({ maxMessages: is.count, maxBytes: is.count, delayMs: is.milliseconds })),
  delivery: is.oneOf('at-most-once', 'at-least-once'),
  raw: is.boolean,
};

/** Checks what no single option shows. */
export function checkCombination({ source, device, transmit }: AdapterOptions): void {
  let problem: string | undefined;
  if (source === undefined && device === undefined)
    problem = 'give a source, such as flight.c10, or a device';
  else if (source !== undefined && device !== undefined) problem = 'give a source or a device, not both';
  else if (transmit !== undefined && device === undefined)
    problem = 'transmit needs a device; a source only listens';
  if (problem) throw new LongeronError('INVALID_OPTION', `adapter-1553: ${problem}`);
}

export async function icdOf(options: AdapterOptions): Promise<Icd | undefined> {
  const { icd, directory, bitNumbering, sheet } = options;
  if (typeof icd !== 'string') {
    if (icd === undefined || (Array.isArray(icd.messages) && typeof icd.decode === 'function')) return icd;
    throw new LongeronError(
      'INVALID_OPTION',
      'adapter-1553: icd must be a path, or come from loadIcd or parseIcd',
    );
  }
  const loaded = await loadIcd(directory === undefined ? icd : resolve(directory, icd), {
    bitNumbering,
    sheet,
  });
  loaded.notices.forEach((notice) => warningHandlerOf(options)(notice));
  return loaded;
}

const isSource = (value: unknown): value is Source =>
  typeof value === 'object' && value !== null && 'channels' in value && 'live' in value;

export async function sourceOf(bus: Bus, options: AdapterOptions, icd: Icd | undefined): Promise<Source> {
  const { source, device, transmit = [], year, ignoreChecksums, directory } = options;
  const onWarning = warningHandlerOf(options);
  if (device) {
    const { mountDevice } = await import('./device/mount.js');
    return mountDevice(bus, device, transmit, { icd, directory, onWarning });
  }
  return isSource(source)
    ? source
    : openSource(source!, { year, ignoreChecksums, icd, directory, onWarning });
}
