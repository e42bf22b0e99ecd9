/** Questions about the open machine whose code loads when first asked for. Each takes the machine, then plain data. */
export const QUERIES = {
  findings: () => import('./checks/queries'),
  paths: () => import('./paths/queries'),
  policy: () => import('./policy/queries'),
  simulation: () => import('./simulation/queries'),
  description: () => import('./description-queries'),
  drivers: () => import('./drivers/queries'),
  compare: () => import('./compare/queries'),
  edits: () => import('./edits/queries'),
  export: () => import('./export/queries'),
};

type Modules = { [Topic in keyof typeof QUERIES]: Awaited<ReturnType<(typeof QUERIES)[Topic]>> };
export type Topic = keyof Modules;
export type QueryName<Of extends Topic> = keyof Modules[Of] & string;
export type QueryArguments<Of extends Topic, Name extends QueryName<Of>> = Modules[Of][Name] extends (
  open: never,
  ...rest: infer Rest
) => unknown
  ? Rest
  : never;
export type QueryAnswer<Of extends Topic, Name extends QueryName<Of>> = Modules[Of][Name] extends (
  ...all: never[]
) => infer Answer
  ? Awaited<Answer>
  : never;
