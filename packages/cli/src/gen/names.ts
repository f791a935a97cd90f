import type { MessageDefinition } from '@longeron/adapter-1553';
import { safeIdentifiers } from '@longeron/core/internal';

/** What topics.ts itself declares or imports, and what a module may not declare under CommonJS. */
const RESERVED = [
  'topic',
  'protobuf',
  'rawTopic',
  'healthTopic',
  'require',
  'exports',
  'module',
  'Object',
  'globalThis',
];

/** A message, and what it is called in generated code. */
export interface Named {
  readonly message: MessageDefinition;
  /** Its topic's constant. */
  readonly constant: string;
  /** The start of its types' names. Each ends in a word that no shared type ends in, so none can clash. */
  readonly stem: string;
}

export function capitalize(identifier: string): string {
  return identifier.charAt(0).toUpperCase() + identifier.slice(1);
}

export function nameMessages(messages: readonly MessageDefinition[]): Named[] {
  // Sorted, so that reordering an ICD never hands one message's identifier to its near namesake.
  const names = messages.map(({ name }) => name).sort();
  const constants = new Map(safeIdentifiers(names, RESERVED).map((constant, at) => [names[at], constant]));
  return messages.map((message) => {
    const constant = constants.get(message.name) as string;
    return { message, constant, stem: capitalize(constant) };
  });
}

/** A schema's type without its package. */
export function shortName(type: string): string {
  return type.slice(type.lastIndexOf('.') + 1);
}

/** Whether a schema's type holds an ICD's fields, and not Longeron's own. */
export function holdsValues(type: string): boolean {
  return type.startsWith('Values');
}
