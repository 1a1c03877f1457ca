-- For wrk. Its arguments are a file of requests, each ended by a zero byte, the ticks in that file, the first tick to send, and the
-- bytes from one time to the next within a request. It plays the ticks back and forth, and writes each one's time over TTTTTTTTTT.
local ffi = require("ffi")
local requests, perTick, ticks, tick, stride = {}, 0, 0, 0, 0
local sent = 0
local buffer = ffi.new("char[?]", 1024 * 1024)

function init(args)
  local file = assert(io.open(args[1], "rb"))
  for request in file:read("*a"):gmatch("([^%z]+)%z") do
    requests[#requests + 1] = request
  end
  ticks, tick, stride = tonumber(args[2]), tonumber(args[3]), tonumber(args[4])
  perTick = #requests / ticks
end

function request()
  local phase = tick % (2 * ticks - 2)
  local template = requests[math.min(phase, 2 * ticks - 2 - phase) * perTick + sent + 1]
  local time = tostring(1735689600 + 5 * tick)
  sent = (sent + 1) % perTick
  if sent == 0 then tick = tick + 1 end

  ffi.copy(buffer, template, #template)
  for at = template:find("TTTTTTTTTT", 1, true) - 1, #template - 10, stride do
    ffi.copy(buffer + at, time, 10)
  end
  return ffi.string(buffer, #template)
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  print(string.format("result %d %d %d %d %d", summary.requests, summary.duration, failed, latency:percentile(50), latency:percentile(99)))
end
