/** Searches for the smallest changes that make a machine fit. Each is proved by running the firmware again. */
import { InputError } from '../../pci/problems';
import type { OpenMachine } from '../open-machine';
import { withChanges } from './change-list';
import { remediesFor } from './remedies';
import type { Ladder, Remedy } from './remedy';
import { fits, simulate, type Scenario, type Simulation } from './scenario';

export interface Fix extends Remedy {
  /** How many requests are still left out with it. */
  remaining: number;
}

/** Counted in functions booted, so that a large machine gets fewer runs and the answer is the same everywhere. */
const WORK_BUDGET = 30_000;
const FEWEST_RUNS = 12;
const MOST_COMBINED = 4;
/** A machine that does not boot is worse than any that does. */
const HALT_PENALTY = 1e6;

const troubleOf = ({ halted, unassigned, lostRoots }: Simulation) =>
  (halted ? HALT_PENALTY : 0) + unassigned.length + lostRoots;

interface Trial {
  remedy: Remedy;
  result: Simulation;
}

/** Those that place everything or, if none does, those that place more. `failed` is the scenario's own result. */
export async function findFixes(open: OpenMachine, scenario: Scenario, failed?: Simulation): Promise<Fix[]> {
  const start = failed ?? (await simulate(open, scenario));
  if (fits(start)) return [];
  let runsLeft = Math.max(FEWEST_RUNS, WORK_BUDGET / open.tree.nodes.length);

  const attempt = async (remedy: Remedy): Promise<Trial | undefined> => {
    if (runsLeft-- <= 0) return undefined;
    try {
      return {
        remedy,
        result: await simulate(open, { ...scenario, changes: withChanges(scenario.changes, remedy.changes) }),
      };
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  /** The lowest rung that does as well as the highest, by bisection. */
  const climb = async (ladder: Ladder, from: Simulation): Promise<Trial[]> => {
    let best = await attempt(ladder.at(-1)!);
    if (!best || troubleOf(best.result) >= troubleOf(from)) return [];
    for (let [low, high] = [0, ladder.length - 1]; low < high;) {
      const middle = (low + high) >> 1;
      const trial = await attempt(ladder[middle]!);
      if (trial && troubleOf(trial.result) <= troubleOf(best.result)) [best, high] = [trial, middle];
      else low = middle + 1;
    }
    return [best];
  };
  const improvementsOn = async (from: Simulation, earlier?: Remedy): Promise<Trial[]> => {
    const trials: Trial[] = [];
    for (const ladder of remediesFor(from))
      trials.push(...(await climb(earlier ? ladder.map((rung) => combined([earlier, rung])) : ladder, from)));
    return trials.sort((a, b) => troubleOf(a.result) - troubleOf(b.result));
  };

  let trials = await improvementsOn(start);
  if (trials.length === 0) trials = await leastOfAllAtOnce(start, attempt);
  for (let count = 1; count < MOST_COMBINED && trials[0] && !fits(trials[0].result); count++) {
    const [better] = await improvementsOn(trials[0].result, trials[0].remedy);
    if (!better) break;
    trials = [better, ...trials.slice(1)];
  }
  const whole = trials.filter(({ result }) => fits(result));
  return (whole.length > 0 ? whole : trials.filter(({ result }) => !result.halted)).map(({ remedy, result }) => ({
    ...remedy,
    remaining: troubleOf(result),
  }));
}

/** Firmware that halts at the first shortage hides the next, so no remedy helps alone: take all, then as few as will do. */
async function leastOfAllAtOnce(
  start: Simulation,
  attempt: (remedy: Remedy) => Promise<Trial | undefined>,
): Promise<Trial[]> {
  const ladders = remediesFor(start);
  if (ladders.length < 2) return [];
  const rungs = ladders.map((ladder) => ladder.length - 1);
  const at = (chosen: number[]) => combined(chosen.flatMap((rung, index) => ladders[index]![rung] ?? []));
  let best = await attempt(at(rungs));
  if (!best || troubleOf(best.result) >= troubleOf(start)) return [];
  for (const index of [...rungs.keys()].reverse()) {
    // Rung -1 leaves the remedy out.
    for (let low = -1; low < rungs[index]!;) {
      const middle = low === -1 ? -1 : (low + rungs[index]!) >> 1;
      const trial = await attempt(at(rungs.with(index, middle)));
      if (trial && troubleOf(trial.result) <= troubleOf(best.result)) [best, rungs[index]] = [trial, middle];
      else low = middle + 1;
    }
  }
  return [best];
}

function combined(remedies: Remedy[]): Remedy {
  const caveats = new Set(remedies.flatMap(({ caveat }) => caveat ?? []));
  return {
    summary: remedies
      .map(({ summary }, at) => (at === 0 ? summary : summary[0]!.toLowerCase() + summary.slice(1)))
      .join('; '),
    changes: remedies.reduce((all: string[], { changes }) => withChanges(all, changes), []),
    typed: remedies.flatMap(({ typed }) => typed),
    caveat: [...caveats].join(' ') || undefined,
  };
}
