/** How a platform command ends. */
import { problemsIn } from '../../../emulator/platforms/problems';
import type { Platform } from '../../../pci/platform';
import { InputError } from '../../../pci/problems';
import { beforePlatformSteps, fitOn, obstacleToMoving, type Fit } from '../../platforms/fit';
import { platformOf } from '../../platforms/input-platform';
import { withPlatform } from '../../platforms/moving';
import type { ConsoleContext } from '../command';

export function reportFit(context: ConsoleContext, { title }: Platform, fit: Fit): void {
  context.print(`${title}. ${fit.summary}`);
  if (fit.verdict !== 'fits') context.fail();
  let bridge: string | undefined;
  for (const request of fit.requests) {
    if (request.bridge !== bridge) context.print(`Root bridge ${(bridge = request.bridge)} requests:`);
    const { type, length, alignment, available } = request;
    context.print(
      `  ${type.padEnd(20)} length ${length.padEnd(11)} alignment ${alignment.padEnd(8)} available ${available}`,
    );
  }
  if (fit.failures.length > 0) context.print('Left out:');
  for (const { reference, what, reason } of fit.failures)
    context.print(`  ${reference.address} ${reference.name}, ${what}: ${reason}`);
  for (const note of fit.notes) context.note(note);
}

/** An input's own platform may break the rules already, so only what the edit adds is refused. */
function refuseNewProblems(context: ConsoleContext, edited: Platform): void {
  const old = problemsIn(platformOf(context.open));
  const problems = problemsIn(edited);
  // Removing a part renumbers those after it, and with them their problems.
  const added = problems.length > old.length && problems.find((problem) => !old.includes(problem));
  if (added) throw new InputError(added);
}

/** For an edit that leaves every address on the bus as good as it was. */
export function applyEdit(context: ConsoleContext, edited: Platform): void {
  refuseNewProblems(context, edited);
  context.replace(withPlatform(context.open.machine, edited));
}

/** For an edit that changes what can be allocated. */
export async function applyEditAndAllocate(context: ConsoleContext, edited: Platform): Promise<void> {
  refuseNewProblems(context, edited);
  const source = beforePlatformSteps(context.open);
  const obstacle = obstacleToMoving(source);
  if (obstacle) throw new InputError(obstacle);
  const fit = await fitOn(source, edited);
  context.replace(fit.machine);
  reportFit(context, edited, fit);
}
