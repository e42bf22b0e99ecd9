import { Command } from '../controls/command';
import { Message } from '../controls/message';
import { query } from '../query';
import { useAnswer } from '../use-answer';
import { useScenario } from './scenario';

export function QemuLine() {
  const [scenario, key] = useScenario();
  const written = useAnswer(key, () => query('simulation', 'qemuLine', scenario));
  if (!written) return null;
  return (
    <div className="simulate-page qemu-line" role="group" aria-label="QEMU command line" tabIndex={0}>
      {written.text && (
        <section>
          <h2>Start this machine in QEMU, with your changes</h2>
          <Command text={written.text.trimEnd()} />
        </section>
      )}
      {written.notExpressed.length > 0 && (
        <section>
          <h2>What the command line cannot express</h2>
          {written.notExpressed.map((each, index) => (
            <p key={index} className="muted">
              <Message text={each} />
            </p>
          ))}
        </section>
      )}
    </div>
  );
}
