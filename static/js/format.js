export function number(value, decimals) {
  return value == null ? "–" : value.toFixed(decimals);
}

export function withUnit(value, { decimals, unit }) {
  return value == null ? "–" : `${number(value, decimals)} ${unit}`.trim();
}

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return `${Math.round(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function utcOffset(seconds) {
  const clock = new Date(Math.abs(seconds) * 1000).toISOString().slice(11, 16);
  return seconds ? `UTC${seconds < 0 ? "−" : "+"}${clock}` : "UTC";
}
