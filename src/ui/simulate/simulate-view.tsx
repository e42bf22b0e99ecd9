export default function SimulateView() {
  return null;
}
