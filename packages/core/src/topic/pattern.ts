import { LongeronError } from '../errors.js';
import { escapeFirstValue, level, unescapeFirstValue } from './levels.js';
import { percentEscape } from './percent-escape.js';

/** One level of a pattern: text as it stands in a topic name, or a parameter. */
export type Segment = string | { readonly name: string; readonly rest: boolean };

export type Params = Readonly<Record<string, string>>;

const MAX_LEVELS = 64;
const MAX_NAME_BYTES = 1024;
const PARAMETER = /^\{(\.\.\.)?([\p{L}_$][\p{L}\p{N}_$-]*)\}$/u;
const WILDCARD = /^[+#*>]$/;
/** Foreign topics may have empty levels. This spells one, since a bare one is more often a slip. */
const EMPTY_LEVEL = '{""}';
const patternSyntax = percentEscape(/[{}*>]/);

function invalid(pattern: string, problem: string): LongeronError {
  const shown = pattern.length > 200 ? `${pattern.slice(0, 200)}…` : pattern;
  return new LongeronError('INVALID_TOPIC', `topic ${JSON.stringify(shown)} ${problem}`);
}

/** Writes any text as one literal level of a pattern. */
export function literalLevel(text: string): string {
  return patternSyntax.escape(level.escape(text));
}

/** Writes a topic name, or a filter with `+` and `#`, as a pattern. Wildcards become `{level2}` and `{...rest}`. */
export function patternOfFilter(filter: string): string {
  const convert = (text: string, index: number): string => {
    if (text === '+' || text === '#') return parameterFor(text, index);
    return text === '' ? EMPTY_LEVEL : patternSyntax.escape(text);
  };
  return filter.split('/').map(convert).join('/');
}

export function parsePattern(pattern: string): Segment[] {
  if (typeof pattern !== 'string' || pattern === '')
    throw invalid(String(pattern), 'must be a non-empty string');
  const levels = pattern.split('/');
  const names = new Set<string>();
  return levels.map((text, index) => {
    const [, dots, name] = PARAMETER.exec(text) ?? [];
    if (name !== undefined) {
      if (names.has(name)) throw invalid(pattern, `names {${name}} twice`);
      if (dots && index < levels.length - 1) throw invalid(pattern, `must end with {...${name}}`);
      names.add(name);
      return { name, rest: dots !== undefined };
    }
    if (text === EMPTY_LEVEL) return '';
    if (text === '' && index > 0)
      throw invalid(pattern, `has an empty level; if that is meant, write ${EMPTY_LEVEL}`);
    if (WILDCARD.test(text))
      throw invalid(pattern, `has ${text}; write {name} for one level, {...name} for the rest`);
    if (/[{}]/.test(text))
      throw invalid(pattern, `has "${text}", but a parameter is a whole level, such as {name}`);
    return level.escape(level.unescape(patternSyntax.unescape(text)));
  });
}

/** The topic name, with `+` and `#` for the parameters that have no value. */
export function fillPattern(pattern: string, segments: readonly Segment[], params: Params): string {
  const levels = segments.flatMap((segment, index) => {
    if (typeof segment === 'string') return segment;
    if (!Object.hasOwn(params, segment.name)) return segment.rest ? '#' : '+';
    const value = params[segment.name]!;
    const parts = segment.rest ? value.split('/') : [value];
    return parts.map((part, at) => level.escape(index + at === 0 ? escapeFirstValue(part) : part));
  });
  const name = levels.join('/');
  if (levels.length > MAX_LEVELS) throw invalid(pattern, `would have more than ${MAX_LEVELS} levels`);
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw invalid(pattern, `would be over ${MAX_NAME_BYTES} bytes`);
  return name;
}

/** The parameters' values in a topic name, or undefined if the name does not fit the pattern. */
export function matchPattern(segments: readonly Segment[], name: string): Params | undefined {
  const levels = name.split('/');
  const valueAt = (text: string, index: number): string =>
    index === 0 ? unescapeFirstValue(level.unescape(text)) : level.unescape(text);
  const last = segments.at(-1);
  const open = typeof last === 'object' && last.rest;
  if (open ? levels.length < segments.length : levels.length !== segments.length) return undefined;

  const entries: [string, string][] = [];
  for (const [index, segment] of segments.entries()) {
    if (typeof segment !== 'string') {
      const taken = levels.slice(index, segment.rest ? undefined : index + 1);
      entries.push([segment.name, taken.map((text, at) => valueAt(text, index + at)).join('/')]);
    } else if (segment !== levels[index]) return undefined;
  }
  return Object.freeze(Object.fromEntries(entries));
}

/** Checks values that a user gives for parameters, and returns them with those already bound. */
export function bindParams(
  pattern: string,
  segments: readonly Segment[],
  bound: Params,
  given: Params,
): Params {
  if (typeof given !== 'object' || given === null) throw invalid(pattern, 'takes its values as an object');
  for (const [name, value] of Object.entries(given)) {
    if (!segments.some((segment) => typeof segment !== 'string' && segment.name === name)) {
      throw invalid(pattern, `has no parameter {${name}}`);
    }
    if (Object.hasOwn(bound, name)) throw invalid(pattern, `already has a value for {${name}}`);
    if (typeof value !== 'string' || value === '')
      throw invalid(pattern, `needs a non-empty string for {${name}}`);
  }
  return Object.freeze({ ...bound, ...given });
}

/** Takes a pattern as a user types it, where `+` and a final `#` may stand for parameters. */
export function parseFilterOrPattern(text: string): string {
  const levels = text.split('/');
  const isWildcard = (part: string, index: number): boolean =>
    part === '+' || (part === '#' && index === levels.length - 1);
  const pattern = levels
    .map((part, index) => (isWildcard(part, index) ? parameterFor(part, index) : part))
    .join('/');
  parsePattern(pattern);
  return pattern;
}

function parameterFor(wildcard: string, index: number): string {
  return wildcard === '#' ? '{...rest}' : `{level${index + 1}}`;
}
