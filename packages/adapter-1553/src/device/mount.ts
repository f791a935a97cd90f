import type { Bus } from '@longeron/core';
import { setMaxListeners } from 'node:events';
import { serveBusController } from '../commanding/bus-controller.js';
import { checkTransmit, permissionsOf, type TransmitOptions } from '../commanding/permissions.js';
import { playRemoteTerminals } from '../commanding/remote-terminal.js';
import type { Source } from '../sources/source.js';
import type { Device, DeviceContext } from './device.js';
import { icdFor, isDevice, loadFactory, openDevice, SIMULATOR, type DeviceOptions } from './open-device.js';

type Context = Omit<DeviceContext, 'directory'> & { readonly directory?: string };

/** Opens a device, and takes the roles that `transmit` allows. Closing the source ends them, and closes the device. */
export async function mountDevice(
  bus: Bus,
  given: Device | DeviceOptions,
  transmit: readonly TransmitOptions[],
  { directory = process.cwd(), ...context }: Context,
): Promise<Source> {
  const icd = await icdFor(given, context.icd);
  const { name, device } = await openDevice(given, { ...context, directory });
  const stopping = new AbortController();
  // Each allowed message listens to it.
  setMaxListeners(0, stopping.signal);
  let closed: Promise<void> | undefined;
  const close = (): Promise<void> => {
    stopping.abort();
    return (closed ??= device.close());
  };

  try {
    const role = { signal: stopping.signal, onWarning: context.onWarning };
    for (const permission of permissionsOf(transmit, icd, device)) {
      await playRemoteTerminals(bus, device, permission, role);
      if (permission.busController.length === 0) continue;
      await serveBusController(bus, await device.busController!(permission.channel), permission, role);
    }
  } catch (error) {
    await close();
    throw error;
  }

  return {
    name,
    live: true,
    channels: device.channels,
    icd,
    async *[Symbol.asyncIterator]() {
      try {
        yield* device.monitor();
      } finally {
        await close();
      }
    },
    close,
  };
}

/** Throws what `mountDevice` would, as far as that shows without opening a card. */
export async function checkDevice(
  given: Device | DeviceOptions,
  transmit: readonly TransmitOptions[],
  { directory = process.cwd(), ...context }: Context,
): Promise<void> {
  const icd = await icdFor(given, context.icd);
  checkTransmit(transmit, icd);
  if (isDevice(given)) return;
  await loadFactory(given, directory);
  if (given.use !== SIMULATOR) return;
  const { device } = await openDevice(given, { ...context, directory });
  await device.close();
  permissionsOf(transmit, icd, device);
}
