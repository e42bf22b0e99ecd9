import type { QueryAnswer } from '../../engine/queries';
import type { Scenario } from '../../engine/simulation/scenario';
import { useStore } from '../store';

export type Outcome = QueryAnswer<'simulation', 'outcome'>;
export type Result = NonNullable<Outcome['result']>;

/** The scenario in the URL, and a key that changes with it. */
export function useScenario(): [Scenario, string] {
  const firmware = useStore((state) => state.place.firmware);
  const changes = useStore((state) => state.place.changes);
  const scenario = { firmware, changes };
  return [scenario, JSON.stringify(scenario)];
}
