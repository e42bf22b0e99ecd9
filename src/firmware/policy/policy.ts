/** What a platform may ask for: the 14 features, their values, and the presets. */
export const SIZES = ['128', '256', '512', '1024', '2048', '4096'];
export const SWITCH = ['off', 'on'];
/** By Completion Timeout Value. */
export const TIMEOUT_CODES: Record<string, number> = {
  default: 0,
  a1: 1,
  a2: 2,
  b1: 5,
  b2: 6,
  c1: 9,
  c2: 10,
  d1: 13,
  d2: 14,
};

/** Every combination of some flags, at the index whose bits they are. */
const combinations = (...flags: string[]) =>
  Array.from(
    { length: 1 << flags.length },
    (_, bits) => flags.filter((_, bit) => bits & (1 << bit)).join('+') || 'off',
  );

export const FEATURES = {
  mps: { title: 'Max payload size', values: SIZES },
  mrrs: { title: 'Max read request size', values: SIZES },
  tags: { title: 'Extended tag', values: ['5', '8', '10'] },
  'relaxed-ordering': { title: 'Relaxed ordering', values: SWITCH },
  'no-snoop': { title: 'No snoop', values: SWITCH },
  timeout: { title: 'Completion timeout', values: [...Object.keys(TIMEOUT_CODES), 'disabled'] },
  atomics: { title: 'AtomicOp', values: combinations('requester', 'block') },
  ltr: { title: 'LTR', values: SWITCH },
  ptm: { title: 'PTM', values: [...SWITCH, 'root'] },
  clock: { title: 'Clock configuration', values: ['async', 'common'] },
  'extended-synch': { title: 'Extended synch', values: SWITCH },
  'clock-pm': { title: 'Clock power management', values: SWITCH },
  aspm: { title: 'ASPM', values: ['off', 'l0s', 'l1', 'both'] },
  l1ss: {
    title: 'L1 PM substates',
    values: [...combinations('pm1.2', 'pm1.1', 'aspm1.2', 'aspm1.1').slice(0, -1), 'all'],
  },
};
export type Feature = keyof typeof FEATURES;
export const FEATURE_NAMES = Object.keys(FEATURES) as Feature[];

export const AUTO = 'auto';
export const NOT_APPLICABLE = 'not applicable';
export const UNKNOWN = 'unknown';

export type Requests = Partial<Record<Feature, string>>;

export interface PolicySource {
  all: Requests;
  /** By device id. */
  devices: Map<string, Requests>;
}

export interface Policy {
  /** Features that firmware leaves alone, whatever a source asks. */
  unmanaged: Set<Feature>;
  platform: PolicySource;
  override: PolicySource;
}

export const PRESETS: Record<string, Requests> = {
  safe: {
    mps: '128',
    mrrs: '512',
    'relaxed-ordering': 'off',
    'no-snoop': 'off',
    timeout: 'default',
    'clock-pm': 'off',
    aspm: 'off',
    l1ss: 'off',
  },
  performance: {
    mps: '4096',
    mrrs: '4096',
    tags: '10',
    'relaxed-ordering': 'on',
    'no-snoop': 'on',
    atomics: 'requester',
    clock: 'common',
    'clock-pm': 'off',
    aspm: 'off',
    l1ss: 'off',
  },
  'power-saving': { ltr: 'on', clock: 'common', 'extended-synch': 'off', 'clock-pm': 'on', aspm: 'both', l1ss: 'all' },
};

/** The override beats the platform, and within each a device's value beats the general one. Undefined is auto. */
export function requestOf(policy: Policy, id: string, feature: Feature): string | undefined {
  if (policy.unmanaged.has(feature)) return undefined;
  const from = ({ all, devices }: PolicySource) => devices.get(id)?.[feature] ?? all[feature];
  const value = from(policy.override) ?? from(policy.platform);
  return value === AUTO ? undefined : value;
}
