/** Linux kernel logs, from 2.6 on: whole, filtered or in fragments, of one boot or several. */
import { addressKey, formatBus } from '../../pci/address';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import type { Listing } from '../listing';
import type { LineFormat, LineReader } from '../text/line-format';
import { busOf, newBoot, type Boot, type Message } from './boot';
import { HOST_BRIDGE, readBusMessage, readHostMessage } from './bus-messages';
import { finalStateOf } from './final-state';
import { readFirmwareError } from './firmware-errors';
import { DISCOVERY, readFunctionMessage } from './function-messages';
import { aboutFunction, unwrapped } from './message-text';
import { BOOT_START, readSystemMessage } from './system-messages';

const ABOUT_BUS = /pci_bus ([0-9a-f]{4,8}):([0-9a-f]{2}): +/;
const JOURNAL_BOOT = /^-- (?:Boot [0-9a-f]{32}|Reboot) --$/;
const OLD_WINDOW = /^(?:IO|MEM|PREFETCH) window: /;
/** Every message that is read holds one of these, which turns most other lines away in one step. */
const CLUE =
  /:[0-9a-f]{2}\.[0-7]|pci_bus |PCI (?:host|Root) |\.\.0x|^(?:acpi|pci_root|BIOS-e820:|e820:|efi:|node|Linux version|Booting Linux|Kernel command|Command line:|\w+ window:|--) |ECAM|MMCONFIG|\[Hardware Error\]/;
/** What follows a message's last bracket in a JSON string, in a table's cell, or where someone has annotated it. */
const AFTERWORD = /(?<=[\])])(?:".*|',?|\^M|\s+(?:\||(?:#|<[-=<]|\/\/).*))$/;
/** The kernel's own buffer for a message. */
const MAX_MESSAGE_LENGTH = 2048;
const MIN_WRAPPED_LENGTH = 40;
const MAX_REMEMBERED = 100_000;

function timeOf(stamp: string): Pick<Message, 'time' | 'uptime'> {
  const seconds = /\[ *(\d+\.\d+)[\] ]/.exec(stamp)?.[1];
  if (seconds) return { time: seconds, uptime: Number(seconds) };
  const microseconds = /(?:^|:)\d+,\d+,(\d+),/.exec(stamp)?.[1];
  if (microseconds) return { time: (Number(microseconds) / 1e6).toFixed(6), uptime: Number(microseconds) / 1e6 };
  // The host's name stays behind.
  return {
    time: /(?:\d{4}-\d\d-\d\d[T ]|[A-Z][a-z]{2} ?[ \d]?\d )?\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?|\+\d+\.\d+/.exec(
      stamp,
    )?.[0],
  };
}

const readUnaddressed = (boot: Boot, message: Message) =>
  readHostMessage(boot, message) || readSystemMessage(boot, message.text) || readFirmwareError(boot, message);

class KernelLogReader implements LineReader {
  private readonly listings: Listing[] = [];
  private functionCount = 0;
  private boot = newBoot();
  /** This boot's timed messages, since overlapping searches repeat them. */
  private seen = new Set<string>();
  /** The last message, which the next line may continue. */
  private held: { message: Message; width: number } | undefined;
  private hasSeenMessages = false;

  constructor(private readonly source: string) {}

  line(raw: string, number: number, stamp: string): boolean {
    const text = raw.slice(0, MAX_MESSAGE_LENGTH).trim().replace(AFTERWORD, '');
    const isMessage = CLUE.test(text) && this.isMessage(text);
    const { held } = this;
    if (held && !isMessage && text && !stamp && held.width >= MIN_WRAPPED_LENGTH && !raw.startsWith('\t')) {
      const whole = unwrapped(held.message.text, text);
      if (whole && whole.length <= MAX_MESSAGE_LENGTH) {
        this.held = { message: { ...held.message, text: whole }, width: raw.length };
        return true;
      }
    }
    this.boundary();
    if (!isMessage) return false;
    this.hasSeenMessages = true;
    this.held = { message: { text, number, ...timeOf(stamp) }, width: stamp.length + raw.length };
    return true;
  }

  boundary(): void {
    if (this.held) this.read(this.held.message);
    this.held = undefined;
  }

  end(): Listing[] {
    this.boundary();
    this.endBoot();
    return this.listings;
  }

  excuse(): string | undefined {
    return this.hasSeenMessages
      ? 'This looks like a kernel log without the lines in which the kernel finds PCI devices. They come early in a boot: run `journalctl -k -b > kernel.txt` or `sudo dmesg > kernel.txt` and open that file.'
      : undefined;
  }

  /** Tries the line on a boot that is thrown away, as it may yet be continued. */
  private isMessage(text: string): boolean {
    if (ABOUT_BUS.test(text) || aboutFunction(text) || JOURNAL_BOOT.test(text)) return true;
    if (OLD_WINDOW.test(text)) return !!this.boot.listedBridge || !!this.held?.message.text.startsWith('PCI: B');
    return readUnaddressed(newBoot(), { text, number: 0 });
  }

  private read(message: Message): void {
    const { text, uptime } = message;
    const key = `${uptime} ${text}`;
    const goesBack = uptime !== undefined && uptime < (this.boot.latestUptime ?? 0);
    // Early messages all have time zero, in every boot.
    if (uptime && goesBack && this.seen.has(key)) return;
    const about = ABOUT_BUS.test(text) ? undefined : aboutFunction(text);
    const isFoundAgain =
      about && DISCOVERY.test(about.body) && this.boot.functions.get(addressKey(about.address))?.isDiscovered;
    if ((goesBack && isFoundAgain) || this.startsBoot(message, goesBack)) this.endBoot();

    const { boot } = this;
    boot.line ??= message.number;
    if (uptime !== undefined) boot.latestUptime = Math.max(uptime, boot.latestUptime ?? 0);
    if (uptime && this.seen.size < MAX_REMEMBERED) this.seen.add(key);
    const bus = ABOUT_BUS.exec(text);
    if (bus) {
      const logged = busOf(boot, parseInt(bus[1]!, 16), parseInt(bus[2]!, 16));
      readBusMessage(boot, logged, text.slice(bus.index + bus[0].length), { ...message, text: text.slice(bus.index) });
    } else if (about && !HOST_BRIDGE.test(about.body)) {
      readFunctionMessage(boot, about.address, about.speaker, about.body, { ...message, text: about.text });
      if (text.startsWith('PCI: B')) boot.listedBridge = boot.functions.get(addressKey(about.address));
    } else if (OLD_WINDOW.test(text) && boot.listedBridge)
      readFunctionMessage(boot, boot.listedBridge.address, undefined, text, message);
    else readUnaddressed(boot, message);
  }

  private startsBoot({ text, uptime }: Message, goesBack: boolean): boolean {
    const { functions, buses, system } = this.boot;
    if (JOURNAL_BOOT.test(text)) return true;
    if (BOOT_START.test(text)) return functions.size > 0 || (text.startsWith('Linux') && !!system.kernelRelease);
    const host = text.includes('PCI host bridge to') && HOST_BRIDGE.exec(text);
    if (!host || !buses.get(formatBus(parseInt(host[2]!, 16), parseInt(host[3]!, 16)))?.isAnnounced) return false;
    // A controller's driver can be loaded again, but ACPI's host bridges come once.
    return goesBack || (uptime === undefined && !host[1]);
  }

  private endBoot(): void {
    const listing = finalStateOf(this.boot, this.source);
    if (listing) {
      if ((this.functionCount += listing.functions.length + 1) > 4 * MAX_FUNCTIONS) throw tooManyFunctions();
      this.listings.push({ ...listing, isAnotherBoot: this.listings.length > 0 });
    }
    this.boot = newBoot();
    this.seen = new Set();
  }
}

export const kernelLog: LineFormat = { isAmongOtherText: true, open: ({ source }) => new KernelLogReader(source) };
