import type { BusSummary } from '../src/api.js';
import { badge } from './badge.js';
import { get, poll } from './client.js';
import { byId, emptyState, h, render, type View } from './dom.js';
import type { Selection } from './selection.js';

const MAX_ENTRIES = 500;

/** Who publishes and who listens. */
export function showBuses(selection: Selection): void {
  function entryRow({ role, pattern, notes }: BusSummary['entries'][number]): View {
    const search = pattern.replace(/\{.*?\}/g, ' ').trim();
    const isTopic = role === 'publishes' || role === 'listens';
    return h(
      'tr',
      {},
      h('th', { scope: 'row' }, role),
      h(
        'td',
        {},
        h('code', {}, isTopic ? h('a', selection.link({ view: 'topics', search }), pattern) : pattern),
      ),
      h(
        'td.notes',
        {},
        notes.map((note) => badge('plain', note)),
      ),
    );
  }

  function card({ id, name, entries }: BusSummary): View {
    const more = entries.length - MAX_ENTRIES;
    return h(
      'article.card',
      {},
      h('h2', {}, name, h('code.dim', {}, id)),
      h('table', {}, h('tbody', {}, entries.slice(0, MAX_ENTRIES).map(entryRow))),
      entries.length === 0 && h('p.dim', {}, 'It has not published or listened yet.'),
      more > 0 && h('p.dim', {}, `And ${more} more, which longeron topics lists.`),
    );
  }

  const refresh = poll(
    1000,
    () => selection.chosen.view === 'buses',
    async () => {
      const buses = await get<BusSummary[]>('buses');
      const caveat = 'Plain broker clients, and buses with discovery turned off, are not listed.';
      render(
        byId('view-buses'),
        buses.length > 0
          ? [buses.map(card), h('p.dim', {}, caveat)]
          : emptyState('No bus has answered', caveat),
      );
    },
  );
  selection.onChange(refresh);
}
