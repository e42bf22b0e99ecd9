/** Searches for the smallest changes that make a machine fit. Each is proved by running the firmware again. */
import { InputError } from '../../pci/problems';
import type { OpenMachine } from '../open-machine';
import { withChanges } from './change-list';
import { remediesFor } from './remedies';
import { combined, type Ladder, type Remedy } from './remedy';
import { fits, lossCountOf, simulate, type Scenario, type Simulation } from './scenario';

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

const lossesOf = (run: Simulation) => (run.halted ? HALT_PENALTY : 0) + lossCountOf(run);
/** Where only spare room is missing, the aim is to silence that without any real loss. */
const complaintsOf = (run: Simulation) => (fits(run) ? run.shortfalls.length : HALT_PENALTY);

interface Trial {
  remedy: Remedy;
  result: Simulation;
}

/** Those that place everything or, if none does, those that place more. `failed` is the scenario's own result. */
export async function findFixes(open: OpenMachine, scenario: Scenario, failed?: Simulation): Promise<Fix[]> {
  const start = failed ?? (await simulate(open, scenario));
  const troubleOf = fits(start) ? complaintsOf : lossesOf;
  if (troubleOf(start) === 0) return [];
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
  const walk = async (ladder: Ladder, from: Simulation): Promise<Trial[]> => {
    let best: Trial | undefined;
    for (const rung of ladder) {
      const trial = await attempt(rung);
      if (trial && troubleOf(trial.result) < troubleOf(best?.result ?? from)) best = trial;
      if (best && troubleOf(best.result) === 0) break;
    }
    return best ? [best] : [];
  };
  const improvementsOn = async (from: Simulation, earlier?: Remedy): Promise<Trial[]> => {
    const trials: Trial[] = [];
    for (const ladder of remediesFor(from)) {
      const rungs = earlier ? ladder.map((rung) => combined([earlier, rung])) : ladder;
      trials.push(...(await (ladder.canOvershoot ? walk : climb)(rungs, from)));
    }
    return trials.sort((a, b) => troubleOf(a.result) - troubleOf(b.result));
  };

  let trials = await improvementsOn(start);
  if (trials.length === 0 && !start.isReplay) trials = await leastOfAllAtOnce(start, attempt);
  for (let count = 1; count < MOST_COMBINED && trials[0] && troubleOf(trials[0].result) > 0; count++) {
    const [better] = await improvementsOn(trials[0].result, trials[0].remedy);
    if (!better) break;
    trials = [better, ...trials.slice(1)];
  }
  const whole = trials.filter(({ result }) => troubleOf(result) === 0);
  return (whole.length > 0 ? withoutRedundant(whole) : trials.filter(({ result }) => !result.halted)).map(
    ({ remedy, result }) => ({
      ...remedy,
      remaining: troubleOf(result),
    }),
  );
}

/** Leaves out a fix that holds all the changes of a smaller or earlier one. */
function withoutRedundant(trials: Trial[]): Trial[] {
  const lists = trials.map(({ remedy }) => remedy.changes);
  return trials.filter(
    ({ remedy: { changes } }, at) =>
      !lists.some(
        (other, index) =>
          (other.length < changes.length || index < at) && other.every((each) => changes.includes(each)),
      ),
  );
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
  if (!best || lossesOf(best.result) >= lossesOf(start)) return [];
  for (const index of [...rungs.keys()].reverse()) {
    // Rung -1 leaves the remedy out.
    for (let low = -1; low < rungs[index]!;) {
      const middle = low === -1 ? -1 : (low + rungs[index]!) >> 1;
      const trial = await attempt(at(rungs.with(index, middle)));
      if (trial && lossesOf(trial.result) <= lossesOf(best.result)) [best, rungs[index]] = [trial, middle];
      else low = middle + 1;
    }
  }
  return [best];
}
