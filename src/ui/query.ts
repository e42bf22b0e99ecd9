import type { QueryAnswer, QueryArguments, QueryName, Topic } from '../engine/queries';
import { withEngine } from './engine';

/** Asks the worker one of the questions that src/engine/queries.ts lists. */
export function query<Of extends Topic, Name extends QueryName<Of>>(
  topic: Of,
  name: Name,
  ...rest: QueryArguments<Of, Name>
) {
  return withEngine((engine) => engine.query(topic, name, rest)) as Promise<QueryAnswer<Of, Name>>;
}
