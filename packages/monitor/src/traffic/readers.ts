import type { Schema, Topic } from '@longeron/core';
import type { Directory } from '@longeron/core/internal';
import { Reader } from '../values/reader.js';
import { filterMatches } from './filter.js';

/** Chooses each topic's reader from what discovery knows. */
export class Readers {
  readonly guesser = new Reader();
  readonly #bySchema = new WeakMap<Schema, Reader>();

  constructor(
    private readonly directory: Directory,
    private readonly definitions: readonly Topic<unknown, string, string>[],
  ) {}

  /** The reader for a topic's next message. A schema outlives its publisher, whose last values are still shown. */
  choose(name: string, present: Reader): Reader {
    const published = this.#readerOf(this.directory.entryFor(name, 'publishes')?.schema);
    if (published || present !== this.guesser) return published ?? present;
    const defined = this.definitions.find((topic) => filterMatches(topic.toString(), name))?.codec.schema;
    return (
      this.#readerOf(defined) ?? this.#readerOf(this.directory.entryFor(name, 'listens')?.schema) ?? present
    );
  }

  #readerOf(schema: Schema | undefined): Reader | undefined {
    // Bridges, recorders and monitors take any payload as bytes, which says nothing of its type.
    if (!schema || schema.encoding === 'bytes') return undefined;
    let reader = this.#bySchema.get(schema);
    if (!reader) {
      try {
        reader = new Reader(schema);
      } catch {
        reader = this.guesser;
      }
      this.#bySchema.set(schema, reader);
    }
    return reader;
  }
}
