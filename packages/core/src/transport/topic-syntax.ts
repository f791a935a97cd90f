import { level } from '../topic/levels.js';
import { memoize } from '../topic/memoize.js';
import { percentEscape } from '../topic/percent-escape.js';

/** How a broker spells topics. */
export interface TopicRules {
  /** What stands between levels. */
  readonly separator: string;
  /** The wildcard for one level. */
  readonly one: string;
  /** The wildcard for the remaining levels. */
  readonly rest: string;
  /** One character class: all that a level cannot hold, the separator and the wildcards included. */
  readonly forbidden: RegExp;
  /** Whether a level may be empty. If not, an empty level travels as `%_`. */
  readonly emptyLevels: boolean;
}

/** Translates between core's topic names and a broker's. Results are cached. */
export interface TopicSyntax {
  /** Takes a frame's topic or a filter. */
  readonly toBroker: (name: string) => string;
  /** Takes the name on which a message arrived. */
  readonly fromBroker: (name: string) => string;
}

const EMPTY_MARK = /^%(25)*_$/;

/** Builds a translation under which every name comes back unchanged, and every foreign name is reachable. */
export function topicSyntax(rules: TopicRules): TopicSyntax {
  const { escape, unescape } = percentEscape(rules.forbidden);

  function levelToBroker(text: string): string {
    if (text === '+') return rules.one;
    if (text === '#') return rules.rest;
    if (!rules.emptyLevels && text === '') return '%_';
    if (!rules.emptyLevels && EMPTY_MARK.test(text)) return `%25${text.slice(1)}`;
    return escape(level.unescape(text));
  }

  function levelFromBroker(text: string): string {
    if (!rules.emptyLevels && EMPTY_MARK.test(text)) return text === '%_' ? '' : `%${text.slice(3)}`;
    return level.escape(unescape(text));
  }

  return {
    toBroker: memoize((name) => name.split('/').map(levelToBroker).join(rules.separator)),
    fromBroker: memoize((name) => name.split(rules.separator).map(levelFromBroker).join('/')),
  };
}
