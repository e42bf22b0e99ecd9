import { useAnswer } from '../use-answer';

export default function PlatformView() {
  return <p>{useAnswer('', (engine) => engine.platform())?.title}</p>;
}
