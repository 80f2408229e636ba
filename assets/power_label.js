// The label of 10^log10, for ticks and tooltips. The caller's code follows.
function powerLabel(log10, digits) {
  if (isNaN(log10)) return "–"
  if (!isFinite(log10)) return log10 > 0 ? "∞" : "0"
  const exponent = Math.floor(log10 + 1e-6), mantissa = +(10 ** (log10 - exponent)).toPrecision(digits)
  if (exponent >= -2 && exponent < 4) return (mantissa * 10 ** exponent).toLocaleString("en", {maximumFractionDigits: 5})
  const power = "10" + [...String(exponent)].map(c => c == "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c]).join("")
  return mantissa == 1 ? power : `${mantissa} × ${power}`
}
