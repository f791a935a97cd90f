import type { TopicSummary } from '../../src/api.js';
import { badge } from '../badge.js';
import { get, poll } from '../client.js';
import { byId, emptyState, h, render, type Child, type View } from '../dom.js';
import { formatAge, formatCount, formatRate } from '../format.js';
import type { Selection } from '../selection.js';
import { matching, treeRows, type Branch, type Row } from './tree-rows.js';

const ROW_HEIGHT = 26;
const MAX_OPEN_TOPICS = 50;

/** The searchable tree of topics. Only the rows in sight are elements, so its size costs little. */
export class TopicTree {
  readonly #tree = byId('tree');
  readonly #search = byId<HTMLInputElement>('search');
  readonly #problemsOnly = byId('problems-only');
  /** The branches that the user has opened or closed. */
  readonly #opened = new Map<string, boolean>();
  #topics: readonly TopicSummary[] | undefined;
  #rows: Row[] = [];
  /** The path of the row that the keyboard is on. */
  #cursor: string | undefined;
  #revealed = '';

  constructor(private readonly selection: Selection) {
    const refresh = poll(
      500,
      () => selection.chosen.view === 'topics',
      async () => {
        this.#topics = await get<TopicSummary[]>('topics');
        this.#rebuild();
        const first =
          this.#rows.find(({ branch }) => branch.topic?.measured) ??
          this.#rows.find(({ branch }) => branch.topic);
        if (first && !selection.chosen.topic) selection.change({ topic: first.branch.path });
      },
    );
    selection.onChange(() => (this.#topics ? this.#rebuild() : refresh()));

    this.#search.value = selection.chosen.search;
    this.#search.addEventListener('input', () => {
      this.#opened.clear();
      this.#tree.scrollTop = 0;
      selection.change({ search: this.#search.value });
    });
    this.#search.addEventListener('keydown', (event) => {
      if (event.key !== 'ArrowDown' && event.key !== 'Enter') return;
      event.preventDefault();
      this.#tree.focus();
      this.#moveTo(this.#rows.findIndex(({ branch }) => branch.topic));
    });
    this.#problemsOnly.addEventListener('click', () => {
      this.#problemsOnly.ariaPressed = String(this.#problemsOnly.ariaPressed !== 'true');
      this.#rebuild();
    });
    this.#tree.addEventListener('keydown', (event) => this.#press(event));
    this.#tree.addEventListener('scroll', () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(this.#tree);
  }

  #rebuild(): void {
    const { search, topic } = this.selection.chosen;
    if (this.#search.value !== search) this.#search.value = search;
    const problemsOnly = this.#problemsOnly.ariaPressed === 'true';
    const topics = matching(this.#topics ?? [], search).filter(
      (one) => !problemsOnly || one.limit || one.stale,
    );

    const isNewlyChosen = topic !== this.#revealed && topics.some(({ name }) => name === topic);
    this.#rows = treeRows(topics, (branch) => {
      if (isNewlyChosen && topic.startsWith(`${branch.path}/`)) this.#opened.set(branch.path, true);
      const isMinor = branch.path === '1553/raw' || (branch.depth > 0 && branch.topics > MAX_OPEN_TOPICS);
      return this.#opened.get(branch.path) ?? (search !== '' || problemsOnly || !isMinor);
    });
    this.#draw();
    if (isNewlyChosen) {
      this.#revealed = this.#cursor = topic;
      this.#scrollTo(this.#cursorIndex());
    }
  }

  #draw(): void {
    const first = Math.max(Math.floor(this.#tree.scrollTop / ROW_HEIGHT) - 5, 0);
    const visible = this.#rows.slice(first, first + Math.ceil(this.#tree.clientHeight / ROW_HEIGHT) + 10);
    const size = { '--rows': this.#rows.length, '--first': first, '--row': `${ROW_HEIGHT}px` };
    const rows = visible.map((row, index) => this.#rowView(row, first + index));
    render(this.#tree, this.#emptyState() ?? h('div.rows', { role: 'none', ...size }, rows));
    this.#tree.setAttribute('aria-activedescendant', `tree-row-${this.#cursorIndex()}`);
  }

  #emptyState(): Child {
    if (this.#rows.length > 0 || !this.#topics) return undefined;
    if (this.#topics.length === 0)
      return emptyState('No messages yet', 'A topic appears with its first message.');
    if (this.selection.chosen.search) return emptyState('No topic matches', 'Try fewer or shorter words.');
    return emptyState('No problems', 'No topic is stale or outside its limits.');
  }

  #rowView(row: Row, index: number): View {
    const { branch, open } = row;
    // An open branch's children speak for it, unless it is also a topic.
    const own = open ? branch.topic : undefined;
    const ageMs = own ? (own.retained ? Infinity : own.ageMs) : branch.ageMs;
    const rateHz = own?.rateHz ?? branch.rateHz;
    return h(
      'div.row',
      {
        id: `tree-row-${index}`,
        role: 'treeitem',
        class: branch.path === this.#cursor && 'cursor',
        title: branch.path,
        'aria-level': branch.depth + 1,
        'aria-posinset': row.position,
        'aria-setsize': row.siblings,
        'aria-expanded': open,
        'aria-selected': branch.topic?.name === this.selection.chosen.topic,
        '--depth': branch.depth,
        onclick: (event: MouseEvent) => {
          const onTwisty = (event.target as Element).matches('.twisty');
          this.#moveTo(index);
          if (onTwisty || !branch.topic) this.#toggle(row);
        },
      },
      h('span.twisty', { 'aria-hidden': true }),
      h('span.label', {}, branch.label || '/'),
      open === false && h('span.count', {}, formatCount(branch.topics)),
      h('span.states', {}, statesOf(branch, open)),
      h('span.rate', {}, rateHz > 0 ? formatRate(rateHz) : '–'),
      h('span.age', {}, ageMs === Infinity ? 'retained' : formatAge(ageMs)),
    );
  }

  #press(event: KeyboardEvent): void {
    const index = this.#cursorIndex();
    const row = this.#rows[index];
    const page = Math.floor(this.#tree.clientHeight / ROW_HEIGHT);
    const last = this.#rows.length - 1;
    const parent = this.#rows.findLastIndex(
      ({ branch }, at) => at < index && branch.depth < row!.branch.depth,
    );
    const actions: Record<string, () => void> = {
      ArrowDown: () => this.#moveTo(index + 1),
      ArrowUp: () => this.#moveTo(index - 1),
      PageDown: () => this.#moveTo(Math.min(index + page, last)),
      PageUp: () => this.#moveTo(Math.max(index - page, 0)),
      Home: () => this.#moveTo(0),
      End: () => this.#moveTo(last),
      ArrowRight: () => (row?.open ? this.#moveTo(index + 1) : this.#toggle(row)),
      ArrowLeft: () => (row?.open ? this.#toggle(row) : this.#moveTo(parent)),
      Enter: () => this.#toggle(row),
      ' ': () => this.#toggle(row),
    };
    if (!actions[event.key] || event.altKey) return;
    event.preventDefault();
    actions[event.key]!();
  }

  #cursorIndex(): number {
    return this.#rows.findIndex(({ branch }) => branch.path === this.#cursor);
  }

  #moveTo(index: number): void {
    const branch = this.#rows[index]?.branch;
    if (!branch) return;
    this.#cursor = branch.path;
    this.#scrollTo(index);
    if (branch.topic) this.selection.change({ topic: branch.path });
  }

  #scrollTo(index: number): void {
    const top = index * ROW_HEIGHT;
    const { scrollTop, clientHeight } = this.#tree;
    this.#tree.scrollTop = Math.min(Math.max(scrollTop, top + ROW_HEIGHT - clientHeight), top);
    this.#draw();
  }

  #toggle(row: Row | undefined): void {
    if (row?.open === undefined) return;
    this.#opened.set(row.branch.path, !row.open);
    this.#rebuild();
  }
}

function statesOf(branch: Branch, open: boolean | undefined): Child {
  if (open === false) {
    const states = (['alarm', 'warning', 'stale'] as const).filter((state) => branch[state] > 0);
    return states.slice(0, 1).map((state) => badge(state, `${formatCount(branch[state])} ${state}`));
  }
  const { limit, stale } = branch.topic ?? {};
  return [limit && badge(limit), stale && badge('stale')];
}
