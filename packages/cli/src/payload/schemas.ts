import type { Bus, Codec, Schema } from '@longeron/core';
import {
  codecFor,
  discover,
  matchPattern,
  messageOf,
  parsePattern,
  type Directory,
} from '@longeron/core/internal';
import type { SchemaFlags } from '../commands/schema-flags.js';
import { UsageError } from '../shell/exit.js';
import { icdFromFlags } from '../shell/icd-flags.js';
import { warn } from '../shell/notices.js';

const MAX_REMEMBERED_TOPICS = 100_000;
const MAX_REMEMBERED_TYPES = 10_000;

/** The type of a topic's payloads. */
export interface KnownType {
  readonly schema: Schema;
  readonly codec: Codec<unknown>;
  /** The user named it, as opposed to a bus that announced it. */
  readonly stated: boolean;
  /** The pattern of the topic's definition. */
  readonly pattern?: string;
}

/** Finds the type of a concrete topic. It is the same object for as long as the type is the same. */
export type TypeFinder = (topic: string) => KnownType | undefined;

/** What the command line says about types. */
export interface StatedTypes {
  readonly find: TypeFinder;
  /** The type that holds for every topic, if one does. */
  readonly general: KnownType | undefined;
}

function statedType(schema: Schema): KnownType {
  return { schema, codec: codecFor(schema), stated: true };
}

/** Loads `--icd` and `--proto`, which comes before connecting, so that a mistake in them is told at once. */
export async function loadStatedTypes(flags: SchemaFlags): Promise<StatedTypes> {
  if ((flags.proto === undefined) !== (flags.type === undefined)) {
    throw new UsageError('--proto and --type go together, as in --proto position.proto --type nav.Position');
  }
  const general =
    flags.proto === undefined
      ? undefined
      : statedType(await (await import('./proto-file.js')).loadProtoType(flags.proto, flags.type!));
  const icd = await icdFromFlags(flags);
  const topics = icd ? (await import('./icd-topics.js')).topicsOf(icd) : [];
  const definitions = topics.map(({ topic: { pattern, codec } }) => ({
    segments: parsePattern(pattern),
    type: { schema: codec.schema!, codec, stated: true, pattern },
  }));
  return {
    general,
    find: (topic) => definitions.find(({ segments }) => matchPattern(segments, topic))?.type ?? general,
  };
}

/** Types by the command line, or else by what other buses announce, now or later. */
export async function findTypes(
  bus: Bus,
  stated: StatedTypes,
  prefer: 'publishes' | 'listens',
): Promise<TypeFinder> {
  const directory = stated.general ? undefined : await discover(bus);
  const announced = directory && announcedTypes(directory, prefer);
  const remembered = new Map<string, KnownType | undefined>();
  directory?.changes$.subscribe(() => remembered.clear());

  return (topic) => {
    if (!remembered.has(topic)) {
      if (remembered.size >= MAX_REMEMBERED_TOPICS) remembered.clear();
      remembered.set(topic, stated.find(topic) ?? announced?.(topic));
    }
    return remembered.get(topic);
  };
}

function announcedTypes(directory: Directory, prefer: 'publishes' | 'listens'): TypeFinder {
  const byContent = new Map<string, KnownType | undefined>();
  return (topic) => {
    const entries = [directory.entryFor(topic, prefer), directory.entryFor(topic)].filter(
      (entry) => entry?.schema,
    );
    // Whoever takes a topic as plain bytes, as a relay does, says nothing about what they hold.
    const { schema, pattern } =
      entries.find((entry) => entry?.schema?.encoding !== 'bytes') ?? entries[0] ?? {};
    if (!schema) return undefined;
    const key = JSON.stringify([pattern, schema]);
    if (byContent.size >= MAX_REMEMBERED_TYPES) byContent.clear();
    if (!byContent.has(key)) byContent.set(key, announcedType(topic, schema, pattern));
    return byContent.get(key);
  };
}

/** A type from the network, if it is usable. */
export function announcedType(
  topic: string,
  schema: Schema | undefined,
  pattern?: string,
): KnownType | undefined {
  try {
    return schema && { schema, codec: codecFor(schema), stated: false, pattern };
  } catch (error) {
    warn(`the schema of ${topic} is unusable (${messageOf(error)})`);
    return undefined;
  }
}
