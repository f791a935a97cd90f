export const MAX_PLOTS = 16;
const DEFAULT_SPAN_SECONDS = 30;
const MAX_SPAN_SECONDS = 86_400;
const VIEWS = ['topics', '1553', 'buses'] as const;

/** All that a link to the page brings back. */
export interface Chosen {
  readonly view: (typeof VIEWS)[number];
  readonly search: string;
  readonly topic: string;
  /** Each is `TOPIC:PATH`. */
  readonly plots: readonly string[];
  readonly spanSeconds: number;
  readonly overlay: boolean;
  readonly channel: string;
  /** `RT/DIRECTION/SUBADDRESS` */
  readonly address: string;
}

/** What the user has chosen, kept in the URL. */
export class Selection {
  chosen = parse(location.search);
  readonly #listeners: (() => void)[] = [];

  constructor() {
    addEventListener('popstate', () => this.#set(parse(location.search)));
  }

  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  change(changes: Partial<Chosen>): void {
    const next = { ...this.chosen, ...changes };
    // Back returns to the last view, not through every row that was tried.
    history[next.view === this.chosen.view ? 'replaceState' : 'pushState'](null, '', hrefOf(next));
    this.#set(next);
  }

  togglePlot(id: string): void {
    const { plots } = this.chosen;
    this.change({ plots: plots.includes(id) ? plots.filter((other) => other !== id) : [...plots, id] });
  }

  /** The props of a link that makes these changes, and can also be opened in a new tab. */
  link(changes: Partial<Chosen>): { href: string; onclick: (event: MouseEvent) => void } {
    return {
      href: hrefOf({ ...this.chosen, ...changes }),
      onclick: (event) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        this.change(changes);
      },
    };
  }

  #set(chosen: Chosen): void {
    this.chosen = chosen;
    for (const listener of this.#listeners) listener();
  }
}

function parse(search: string): Chosen {
  const query = new URLSearchParams(search);
  const span = Number(query.get('span'));
  return {
    view: VIEWS.find((view) => view === query.get('view')) ?? 'topics',
    search: query.get('search') ?? '',
    topic: query.get('topic') ?? '',
    plots: [...new Set(query.getAll('plot'))].slice(0, MAX_PLOTS),
    spanSeconds: span > 0 && span <= MAX_SPAN_SECONDS ? span : DEFAULT_SPAN_SECONDS,
    overlay: query.has('overlay'),
    channel: query.get('channel') ?? '',
    address: query.get('address') ?? '',
  };
}

function hrefOf({ view, search, topic, plots, spanSeconds, overlay, channel, address }: Chosen): string {
  const pairs = [
    ['view', view === 'topics' ? '' : view],
    ['search', search],
    ['topic', topic],
    ...plots.map((plot) => ['plot', plot]),
    ['span', spanSeconds === DEFAULT_SPAN_SECONDS ? '' : String(spanSeconds)],
    ['overlay', overlay ? 'on' : ''],
    ['channel', channel],
    ['address', address],
  ].filter(([, value]) => value !== '');
  // Slashes and colons are safe in a query, and keep it readable.
  const query = new URLSearchParams(pairs).toString().replace(/%2F|%3A/g, decodeURIComponent);
  return query ? `?${query}` : location.pathname;
}
