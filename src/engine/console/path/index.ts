import { InputError } from '../../../pci/problems';
import { routeBetween, traceOf } from '../../paths/route';
import { DISTANCES } from '../../paths/terms';
import { addressWords, functionNamed } from '../arguments';
import type { ConsoleCommand } from '../command';

const USAGE = 'path ADDRESS [ADDRESS|cpu]';

const pathCommand: ConsoleCommand = {
  name: 'path',
  usage: USAGE,
  summary: 'Show the route between two functions, or from one to the CPU',
  help: [
    'Gives the hops, the narrowest link, where peer traffic turns round, and which path features survive.',
    '  path 01:00.0 02:00.0',
    '  path 01:00.0 cpu',
  ].join('\n'),
  run([near, far = 'cpu', ...extra], context) {
    if (near === undefined || extra.length > 0) throw new InputError(`path takes one or two ends. Type ${USAGE}.`);
    const [from, to] = [near, far].filter((word) => word.toLowerCase() !== 'cpu');
    const route = routeBetween(
      context.open,
      functionNamed(context, from),
      to === undefined ? undefined : functionNamed(context, to),
    );
    context.trace(traceOf(route));
    if (route.distance) context.print(`Distance: ${route.distance}, ${DISTANCES[route.distance]}.`);
    context.print(`Throughput: ${route.throughput.headline}. ${route.throughput.detail}`);
    for (const { direction, text } of route.traffic) context.print(`${direction}: ${text}`);
    for (const { end, features } of route.features)
      for (const { name, text } of features) context.print(`${name}, ${end.address} to the CPU: ${text}`);
  },
  complete: (words, open) => (words.length > 2 ? [] : [...addressWords(open), ...(words.length > 1 ? ['cpu'] : [])]),
};

export const pathCommands: readonly ConsoleCommand[] = [pathCommand];
