import type { Violation } from '../src/api.js';
import { h, type View } from './dom.js';

/** A state in a word, a shape and a colour, so that none of them has to carry it alone. */
export function badge(state: 'alarm' | 'warning' | 'stale' | 'ok' | 'plain', text: string = state): View {
  return h(`span.badge.${state}`, {}, text);
}

export function violationBadge({ state, side }: Violation): View {
  return badge(state, `${state} ${side}`);
}
