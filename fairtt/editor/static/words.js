// Figures as words.

export function counted(count, one, several = `${one}s`) {
  return `${count} ${count === 1 ? one : several}`;
}

export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function signed(change) {
  if (change === 0) return "no change";
  return change > 0 ? `+${change}` : `−${-change}`;
}

export function minutesAndSeconds(seconds) {
  const whole = Math.floor(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
