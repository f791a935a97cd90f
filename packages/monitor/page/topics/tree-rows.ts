import type { TopicSummary } from '../../src/api.js';

/** One level of one or more topic names, with the totals of all below it. */
export interface Branch {
  readonly path: string;
  readonly label: string;
  readonly depth: number;
  readonly children: Map<string, Branch>;
  /** The topic of just this name, if there is one. */
  topic?: TopicSummary;
  topics: number;
  rateHz: number;
  ageMs: number;
  alarm: number;
  warning: number;
  stale: number;
}

export interface Row {
  readonly branch: Branch;
  /** Absent on a leaf. */
  readonly open?: boolean;
  readonly position: number;
  readonly siblings: number;
}

const collator = new Intl.Collator('en', { numeric: true });

/** The topics whose names hold every word of the search, in any case. */
export function matching(topics: readonly TopicSummary[], search: string): readonly TopicSummary[] {
  const words = search.toLowerCase().split(/\s+/);
  return topics.filter(({ name }) => words.every((word) => name.toLowerCase().includes(word)));
}

/** The lines of the tree that are not folded away, from top to bottom. */
export function treeRows(topics: readonly TopicSummary[], isOpen: (branch: Branch) => boolean): Row[] {
  const rows: Row[] = [];
  const list = ({ children }: Branch): void => {
    const sorted = [...children.values()].sort((a, b) => collator.compare(a.label, b.label));
    for (const [index, branch] of sorted.entries()) {
      const open = branch.children.size > 0 ? isOpen(branch) : undefined;
      rows.push({ branch, open, position: index + 1, siblings: sorted.length });
      if (open) list(branch);
    }
  };
  list(treeOf(topics));
  return rows;
}

function treeOf(topics: readonly TopicSummary[]): Branch {
  const root = newBranch('', '', -1);
  for (const topic of topics) {
    let parent = root;
    for (const [depth, label] of topic.name.split('/').entries()) {
      const branch =
        parent.children.get(label) ??
        newBranch(depth === 0 ? label : `${parent.path}/${label}`, label, depth);
      parent.children.set(label, branch);
      branch.topics++;
      branch.rateHz += topic.rateHz;
      if (!topic.retained) branch.ageMs = Math.min(branch.ageMs, topic.ageMs);
      if (topic.limit) branch[topic.limit]++;
      if (topic.stale) branch.stale++;
      parent = branch;
    }
    parent.topic = topic;
  }
  return root;
}

function newBranch(path: string, label: string, depth: number): Branch {
  const totals = { topics: 0, rateHz: 0, ageMs: Infinity, alarm: 0, warning: 0, stale: 0 };
  return { path, label, depth, children: new Map(), ...totals };
}
