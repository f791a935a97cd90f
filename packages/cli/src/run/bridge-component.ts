import { bridge, type Bus } from '@longeron/core';
import { messageOf, parseFilterOrPattern, parsePattern } from '@longeron/core/internal';
import { z } from 'zod';
import type { Buses } from './buses.js';
import { mapping, text, url } from './config-schema.js';

const pattern = z.string().superRefine((value, context) => {
  try {
    parsePattern(parseFilterOrPattern(value));
  } catch (error) {
    context.addIssue(`is wrong: ${messageOf(error)}`);
  }
});

export const bridgeSchema = mapping({
  from: url.optional(),
  to: url.optional(),
  patterns: z.array(pattern).min(1, 'must list at least one pattern'),
  direction: z.enum(['one-way', 'both']).optional(),
  delivery: z.enum(['at-most-once', 'at-least-once']).optional(),
  retain: z.boolean().optional(),
  group: text.optional(),
}).refine(
  ({ from, to }) => from !== to,
  "needs a `from` or a `to` URL, and they must differ; the one left out is the node's transport",
);

/** Starts copying. A side with no URL is the node's own bus. */
export async function setUpBridge(
  name: string,
  buses: Buses,
  { from, to, ...options }: z.infer<typeof bridgeSchema>,
): Promise<void> {
  const side = (address: string | undefined, role: 'from' | 'to'): Promise<Bus> =>
    address === undefined ? Promise.resolve(buses.main) : buses.open(name, role, address);
  await bridge({ ...options, from: await side(from, 'from'), to: await side(to, 'to') });
}
