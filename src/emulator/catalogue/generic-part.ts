/** What the generic parts share. */
import { buildFunction, type FunctionPlan } from './build-function';
import { generationFrom, idsFrom, widthFrom, type Parse } from './generic-options';
import type { PartDefinition, Socket } from './part';

export type ReadOption = <Value>(name: string, parse: Parse<Value>) => Value | undefined;

/** Firmware reads reserve hints only under Red Hat's vendor id. Device ids from ff00 up are ones that it has not given out. */
export const GENERIC_VENDOR = 0x1b36;

export const LINK_OPTIONS = { speed: 'Its fastest link speed, gen1 to gen6.', width: 'Its widest link, in lanes.' };

export const linkFrom = (read: ReadOption, width: number) => ({
  maxPayload: 2,
  speed: read('speed', generationFrom) ?? 4,
  width: read('width', widthFrom) ?? width,
});

export function genericPart(
  definition: Pick<PartDefinition, 'model' | 'title' | 'role' | 'options'> & { deviceId: number },
  planOf: (read: ReadOption, socket: Socket) => Omit<FunctionPlan, 'ids'>,
): PartDefinition {
  const { deviceId, ...rest } = definition;
  const ownIds = rest.role === 'endpoint' && { ids: 'Its vendor and device id, such as 10ee:7024.' };
  return {
    ...rest,
    options: { ...rest.options, ...ownIds },
    isQemuDevice: false,
    build(options, socket) {
      const read: ReadOption = (name, parse) => (options[name] === undefined ? undefined : parse(options[name], name));
      const ids = read('ids', idsFrom);
      const fn = buildFunction({ ids: ids ?? [GENERIC_VENDOR, deviceId], pin: 1, ...planOf(read, socket) });
      return ids ? fn : { ...fn, facts: { ...fn.facts, deviceName: rest.title } };
    },
  };
}
