export type UpdateFlag = 'check' | 'clean' | 'merge';
export type UpdateAction =
  'usage-error' | 'update' | 'carry' | 'discard' | 'refuse-across' | 'refuse';

export interface UpdateCase {
  flags: readonly UpdateFlag[];
  /** There are uncommitted changes. */
  dirty: boolean;
  /** The target is an ancestor or a descendant of `HEAD`. */
  linear: boolean;
}

export interface UpdateRow {
  /** Flags, uncommitted changes, target and result, as `help update` prints them. */
  cells: readonly [string, string, string, string];
  applies(situation: UpdateCase): boolean;
  action: UpdateAction;
}

/** The first row that applies decides. */
export const UPDATE_TABLE: readonly UpdateRow[] = [
  {
    cells: ['two of -c -C -m', 'any', 'any', 'usage error'],
    applies: ({ flags }) => flags.length > 1,
    action: 'usage-error',
  },
  {
    cells: ['any one, or none', 'no', 'any', 'update'],
    applies: ({ dirty }) => !dirty,
    action: 'update',
  },
  {
    cells: ['none', 'yes', 'ancestor or descendant', 'update, carrying the changes'],
    applies: ({ flags, linear }) => flags.length === 0 && linear,
    action: 'carry',
  },
  {
    cells: ['none', 'yes', 'across branches', 'refused, with a hint'],
    applies: ({ flags }) => flags.length === 0,
    action: 'refuse-across',
  },
  {
    cells: ['-m, --merge', 'yes', 'any', 'update, carrying the changes'],
    applies: ({ flags }) => flags[0] === 'merge',
    action: 'carry',
  },
  {
    cells: ['-c, --check', 'yes', 'any', 'refused'],
    applies: ({ flags }) => flags[0] === 'check',
    action: 'refuse',
  },
  {
    cells: ['-C, --clean', 'yes', 'any', 'update, discarding the changes'],
    applies: ({ flags }) => flags[0] === 'clean',
    action: 'discard',
  },
];

export function decideUpdate(situation: UpdateCase): UpdateAction {
  return UPDATE_TABLE.find((row) => row.applies(situation))?.action ?? 'usage-error';
}
