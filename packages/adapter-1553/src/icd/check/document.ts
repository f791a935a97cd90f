import type { MessageDefinition } from '../model.js';
import type { Node } from '../read/node.js';
import { checkField } from './field.js';
import { checkMessage } from './message.js';
import { refuse, type Mistakes, type Place } from './mistakes.js';
import { BIT_NUMBERINGS, type BitNumbering } from './position.js';
import { Section, WHOLE } from './section.js';

const KEYS = ['version', 'description', 'bitNumbering', 'layouts', 'messages'];

/** Two messages on one address are legal, but with nothing to tell them apart they are more often a slip. */
function noticeTwins(messages: readonly (readonly [MessageDefinition, Place])[], mistakes: Mistakes): void {
  const seen = new Map<string, string>();
  for (const [
    { name, rt, direction, subaddress, modeCode, receiver, busName, channels, when },
    place,
  ] of messages) {
    const selection = when.map(({ field, values }) => [field.runs, values.map(String)]);
    const key = JSON.stringify([rt, direction, subaddress, modeCode, receiver, busName, channels, selection]);
    const twin = seen.get(key);
    if (twin === undefined) seen.set(key, name);
    else
      mistakes.notice(
        place,
        `${name} matches the same traffic as ${twin}, so both are decoded; "when" tells them apart`,
      );
  }
}

/** Checks a whole ICD, and throws all of its mistakes at once. */
export function checkDocument(
  root: Node,
  stated: BitNumbering | undefined,
  mistakes: Mistakes,
): MessageDefinition[] {
  const version = new Section(root, WHOLE, mistakes).text('version');
  if (version !== undefined && Number(version) > 1) {
    refuse(
      root.place,
      `the ICD is of version ${Number(version)}, but this release reads version 1; upgrade Longeron`,
    );
  }
  const section = new Section(root, WHOLE, mistakes, KEYS);
  if (Number(version) !== 1) section.mistake('needs "version: 1"', 'version');
  section.require('messages');
  const own = section.choice('bitNumbering', BIT_NUMBERINGS);
  if (own && stated && own !== stated) {
    section.mistake(`says that its bit numbering is ${own}, but ${stated} was asked for`, 'bitNumbering');
  }

  const before = mistakes.count;
  const byName = new Map(
    section.named('layouts').map(([name]) => {
      const fields = section.section('layouts')?.named(name) ?? [];
      return [name, fields.map(([field, node]) => checkField(field, node, name, mistakes))];
    }),
  );
  const shared = {
    layouts: { byName, faulty: mistakes.count > before, placed: 0 },
    numbering: own ?? stated,
    mistakes,
  };
  const messages = section
    .named('messages')
    .map(([name, node]) => [checkMessage(name, node, shared), node.place] as const);
  mistakes.throwIfAny();
  noticeTwins(messages, mistakes);
  return messages.map(([message]) => message);
}
