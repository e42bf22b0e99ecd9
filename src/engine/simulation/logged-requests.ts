/** What a function's lines in a kernel log say about its BARs and windows, since it was last found. */
import { DISCOVERY } from '../../formats/kernel-log/function-messages';
import { aboutFunction } from '../../formats/kernel-log/message-text';
import { fromHex, parseResource, type PrintedResource } from '../../formats/kernel-log/resource-text';
import { windowKindOf } from '../../formats/kernel-log/resources';
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type WindowKind } from '../../pci/machine';
import type { FunctionNode } from '../../pci/tree';
import { isBridge } from '../../registers/identity';

export interface LoggedRequest extends PrintedResource {
  /** A BAR's index or a window's kind; undefined for the ROM and SR-IOV BARs. */
  resource: number | WindowKind | undefined;
  event: (typeof EVENTS)[number][1];
  /** What it would like on top of `size`, where the event is `sized`. */
  optional?: bigint;
  alignment?: bigint;
}

export interface FunctionLog {
  requests: LoggedRequest[];
  timesFound: number;
  /** Its slot reported a new card. */
  tookCard: boolean;
  /** The kernel set its windows again while its driver was bound, which it does only after the boot. */
  wasSetUpAgain: boolean;
}

/** The first that fits decides. */
const EVENTS = [
  [/add_size/, 'sized'],
  [/failed to (?:expand|add)/, 'stunted'],
  [/no space|failed to assign|can't assign/, 'failed'],
  [/can't claim|no compatible bridge|conflicts with/, 'rejected'],
  [/\b(?:re)?assigned/, 'assigned'],
  [/\]$|contains BAR/, 'found'],
] as const;

const NAME = /^(?:can't claim )?(?:BAR (\d+)|reg (?:0x)?([0-9a-f]+)|(bridge window)|VF|ROM)/;
const NEW_CARD = /Slot ?\(.{1,20}\): (?:Card present|Link Up)|Card present on Slot/i;

export function functionLogOf({ fn }: FunctionNode): FunctionLog {
  const lines = (fn.facts.log ?? []).flatMap(({ text }) => aboutFunction(text) ?? []);
  const isDiscovery = ({ body }: (typeof lines)[number]) => DISCOVERY.test(body);
  // A bridge's log also holds the lines of what was removed from behind it.
  const ownBus = Math.min(...new Set(lines.map(({ address }) => address.bus)));
  const own = lines.filter(({ address }) => address.bus === ownBus);
  const latest = own.slice(Math.max(0, own.findLastIndex(isDiscovery)));
  return {
    requests: latest.flatMap(({ body }) => requestIn(body, isBridge(fn)) ?? []),
    timesFound: own.filter(isDiscovery).length,
    tookCard: latest.some(({ body }) => NEW_CARD.test(body)),
    wasSetUpAgain: latest.some(
      ({ speaker, body }) => speaker !== 'pci' && /^(?:PCI bridge to|bridge window)/.test(body),
    ),
  };
}

function requestIn(body: string, isOfBridge: boolean): LoggedRequest | undefined {
  const [name, printed] = [NAME.exec(body), parseResource(body)];
  const event = EVENTS.find(([wording]) => wording.test(body))?.[1];
  if (!name || !printed || !event) return undefined;
  const [, number, register, window] = name;
  const index = register ? (parseInt(register, 16) - 0x10) / 4 : Number(number);
  const isWindow = !!window || (isOfBridge && !register && index >= FIRST_VF_BAR_INDEX);
  const [, optional, alignment] = /add_size ([0-9a-f]{1,16})(?: add_align ([0-9a-f]{1,16}))?/.exec(body) ?? [];
  return {
    ...printed,
    resource: isWindow ? windowKindOf(printed) : index < ROM_INDEX ? index : undefined,
    event,
    ...(optional && { optional: fromHex(optional) }),
    ...(alignment && { alignment: fromHex(alignment) }),
  };
}
