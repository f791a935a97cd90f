// A subscriber with plain handlers. It needs core and the generated topics, and no adapter, ICD or broker client.
import type { Bus } from '@longeron/core';
import { attitude, radarAltimeter, type AttitudeMessage } from '../generated/topics.js';

type Judged = Pick<AttitudeMessage, 'time' | 'violations'>;

/** Gives a function that prints when a field's state changes. The limits are the ICD's, and come with each message. */
function announcer(field: string, unit: string): (message: Judged, value: number | undefined) => void {
  let before = 'normal';
  return ({ time, violations }, value) => {
    const state = violations?.find((violation) => violation.field === field)?.level ?? 'normal';
    if (state === before) return;
    before = state;
    console.log(`${time.slice(11, 19)}  ! ${field} ${value?.toFixed(0)} ${unit}: ${state}`);
  };
}

/** Announces steep banks and low passes. Resolves once it is listening. */
export async function watchLimits(bus: Bus): Promise<void> {
  const roll = announcer('roll', 'deg');
  const height = announcer('height', 'ft');
  await bus.listen(attitude, (message) => roll(message, message.values.roll));
  await bus.listen(radarAltimeter, (message) => height(message, message.values.height));
}
