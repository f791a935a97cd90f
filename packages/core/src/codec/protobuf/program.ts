import { compileFunction } from 'node:vm';
import { interned } from '../../text/interned.js';
import type { FieldSchema, ProtobufSchema } from '../schema.js';
import { SCALARS, type Scalar } from './scalars.js';

/** How deep messages may nest in a value or a payload. */
export const MAX_DEPTH = 100;

/**
 * Builds one function for each message type that a schema reaches. Schemas may come from the network, so the
 * source text is made of fixed fragments and integers alone: every name reaches the code as a `constant`.
 */
export class Program {
  readonly #constants: unknown[] = [];
  readonly #types: string[] = [];

  constructor(readonly schema: ProtobufSchema) {}

  /** The variable that holds a value. */
  constant(value: unknown): string {
    return `c${this.#constants.push(interned(value)) - 1}`;
  }

  /** The function for a message type. */
  functionFor(type: string): string {
    if (!this.#types.includes(type)) this.#types.push(type);
    return `m${this.#types.indexOf(type)}`;
  }

  /** How a field's values travel, or undefined if they are messages. */
  scalarOf({ type }: FieldSchema): Scalar | undefined {
    return (
      SCALARS.get(type) ?? (Object.hasOwn(this.schema.messages, type) ? undefined : SCALARS.get('int32'))
    );
  }

  /** Compiles the functions, each written by `define`, and returns the one for the schema's own type. */
  compile<F>(
    runtime: Record<string, unknown>,
    define: (type: string, fields: readonly FieldSchema[]) => string,
  ): F {
    const main = this.functionFor(this.schema.type);
    const functions: string[] = [];
    // The list grows as the functions name each other.
    for (const type of this.#types) {
      functions.push(`function ${this.functionFor(type)}${define(type, this.schema.messages[type]!)}`);
    }
    const source = [
      "'use strict';",
      // V8 may share the code of equal sources, and then cannot build in their constants.
      `/* ${Math.random()} */`,
      `const { ${Object.keys(runtime).join(', ')} } = runtime;`,
      ...this.#constants.map((_, index) => `const c${index} = constants[${index}];`),
      ...functions,
      `return ${main};`,
    ];
    const link = compileFunction(source.join('\n'), ['runtime', 'constants']) as (...inputs: unknown[]) => F;
    return link(runtime, this.#constants);
  }
}

export function tagOf(number: number, wireType: number): number {
  return ((number << 3) | wireType) >>> 0;
}
