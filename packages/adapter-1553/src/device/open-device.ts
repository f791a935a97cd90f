import { LongeronError } from '@longeron/core';
import { importFrom, messageOf } from '@longeron/core/internal';
import type { Icd } from '../icd/icd.js';
import type { Device, DeviceContext, DeviceFactory } from './device.js';

/** A device by config. */
export interface DeviceOptions {
  /** `simulator`, a path such as `./card.js`, or a package. Its default export is a `DeviceFactory`. */
  readonly use: string;
  /** The other keys are the factory's options. */
  readonly [option: string]: unknown;
}

export const SIMULATOR = 'simulator';

export function isDevice(value: unknown): value is Device {
  const { channels, monitor, close } = (value ?? {}) as Partial<Record<keyof Device, unknown>>;
  return channels instanceof Map && typeof monitor === 'function' && typeof close === 'function';
}

/** Loads the factory that `use` names, as a module in that folder would. */
export async function loadFactory({ use }: DeviceOptions, directory: string): Promise<DeviceFactory> {
  if (typeof use !== 'string' || use === '') {
    const choices = `${SIMULATOR}, a path such as ./card.js, or a package`;
    throw new LongeronError('INVALID_OPTION', `device needs use, with ${choices}`);
  }
  if (use === SIMULATOR) return (await import('../simulator/device.js')).simulatorDevice;
  const factory = (await importFrom(directory, use)).exports.default;
  if (typeof factory === 'function') return factory as DeviceFactory;
  throw new LongeronError(
    'INVALID_OPTION',
    `${use} is no device: its default export must be a function that opens one`,
  );
}

/** Gives the device, and what messages call it. */
export async function openDevice(
  given: Device | DeviceOptions,
  context: DeviceContext,
): Promise<{ name: string; device: Device }> {
  if (isDevice(given)) return { name: 'the device', device: given };
  const factory = await loadFactory(given, context.directory);
  const { use, ...options } = given;
  let device: Device;
  try {
    device = await factory(options, context);
  } catch (cause) {
    if (cause instanceof LongeronError) throw cause;
    throw new LongeronError('DEVICE_FAILED', `cannot open the device ${use} (${messageOf(cause)})`, {
      cause,
    });
  }
  if (!isDevice(device)) {
    throw new LongeronError(
      'INVALID_OPTION',
      `${use} gave no device: one has channels (a Map), monitor() and close()`,
    );
  }
  return { name: use, device };
}

/** With no ICD, the simulator flies its example. */
export async function icdFor(given: Device | DeviceOptions, icd: Icd | undefined): Promise<Icd | undefined> {
  if (icd || isDevice(given) || given.use !== SIMULATOR) return icd;
  return (await import('../simulator/example-flight.js')).exampleIcd();
}
