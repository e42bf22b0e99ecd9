import type { ConfigAccess } from '../../../emulator/config-access';
import { deviceModels } from '../../../emulator/devices';
import { Host } from '../../../emulator/routing/host';
import { platformConfigAccess } from '../../../firmware/access/platform-config';
import type { ConsoleContext } from '../command';

const MOST_TRACES = 16;
const MOST_REMARKS = 8;

/** The acting processor. A long run of accesses shows only its first traces and remarks. */
export function hostOf(context: ConsoleContext, isTracing = context.settings.isTracing): Host {
  const remarks = new Set<string>();
  let traces = 0;
  return new Host(context.emulator, {
    processor: context.settings.processor,
    deviceModels,
    onTrace: isTracing
      ? (trace) => {
          if (++traces <= MOST_TRACES) context.trace(trace);
          else if (traces === MOST_TRACES + 1) context.note(`Only the first ${MOST_TRACES} accesses are traced.`);
        }
      : undefined,
    onRemark(text) {
      if (remarks.has(text)) return;
      remarks.add(text);
      if (remarks.size <= MOST_REMARKS) context.note(text);
      else if (remarks.size === MOST_REMARKS + 1) context.note('Further remarks are left out.');
    },
  });
}

/** Configuration cycles through the access layer and the platform. A fault or a bad access throws an InputError. */
export function configAccessOf(context: ConsoleContext): ConfigAccess {
  return platformConfigAccess(hostOf(context));
}
