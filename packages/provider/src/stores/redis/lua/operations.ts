/** The script's second half: what a client can ask for. An operation's arguments start at `ARGV[4]`. */
export const OPERATIONS = String.raw`
local operations = {}

local function findForChange(member, wantText)
  local channel = audience('events', member)
  return find(member, wantText or channel), channel
end

local function replaced(old, wantPrevious)
  if not (old and old.live) then return {} end
  return { wantPrevious == '1' and old.text or '' }
end

local function holds(old, isExpected, text)
  if old and old.live then return isExpected == '1' and old.text == text end
  return isExpected ~= '1'
end

-- Each entry is given as its text, its time left (-1 for no end), how long it has been stale, and its tag count.
function operations.read(lifetime, stale)
  local found = {}
  for at = 6, #ARGV do
    local entry = find(ARGV[at], true)
    if entry and (entry.live or stale == '1') then
      if entry.live and lifetime ~= 'keep' then renew(ARGV[at], entry, lifetime) end
      local left = entry.deadline == NEVER and -1 or math.max(0, entry.deadline - now)
      found[#found + 1] = { ARGV[at], entry.text, left, entry.live and -1 or now - entry.deadline, #entry.indexes }
    end
  end
  return found
end

function operations.count()
  local live = 0
  for at = 4, #ARGV do
    local entry = find(ARGV[at])
    if entry and entry.live then live = live + 1 end
  end
  return live
end

function operations.renew(member, lifetime)
  local entry = find(member)
  if entry and entry.live then renew(member, entry, lifetime) end
end

function operations.put(member, wantPrevious)
  local old, channel = findForChange(member, wantPrevious == '1')
  put(member, old, channel, 6)
  return replaced(old, wantPrevious)
end

function operations.putIf(member, isExpected, text)
  local old, channel = findForChange(member, isExpected == '1')
  if not holds(old, isExpected, text) then return 0 end
  put(member, old, channel, 7)
  return 1
end

function operations.putAll()
  for at = 4, #ARGV, 6 do
    local old, channel = findForChange(ARGV[at])
    put(ARGV[at], old, channel, at + 1)
  end
end

function operations.remove(member, wantPrevious)
  local old, channel = findForChange(member, wantPrevious == '1')
  remove(member, old, channel)
  return replaced(old, wantPrevious)
end

function operations.removeIf(member, isExpected, text)
  local old, channel = findForChange(member, isExpected == '1')
  if not holds(old, isExpected, text) then return 0 end
  remove(member, old, channel)
  return 1
end

function operations.removeAll()
  local removed = 0
  for at = 4, #ARGV do removed = removed + remove(ARGV[at], findForChange(ARGV[at])) end
  return removed
end

local function includes(list, wanted)
  for _, item in ipairs(list) do
    if item == wanted then return true end
  end
end

-- One step of a tag evict. Claims go first, or a load could store its value behind the cursor.
function operations.removeTagged(tag, pattern, phase, cursor)
  local function step(index, visit)
    local page = call('ZSCAN', index, cursor, 'MATCH', pattern, 'COUNT', 200)
    for at = 1, #page[2], 2 do
      visit(page[2][at], index)
      leave({ index }, page[2][at])
    end
    cursor = page[1]
  end
  if phase == 'claims' then
    step(keyOf('claim-tag', tag), function(member, index)
      local claim = call('GET', keyOf('claim', member))
      if claim and includes(claimIndexes(member, claim), index) then endClaim(member) end
    end)
    if cursor ~= '0' then return { 0, 'claims', cursor } end
  end
  local removed = 0
  step(keyOf('tag', tag), function(member, index)
    local old, channel = findForChange(member)
    if not old then
      invalidate(member)
    elseif includes(old.indexes, index) then
      removed = removed + remove(member, old, channel)
    end
  end)
  return { removed, cursor == '0' and 'done' or 'entries', cursor }
end

-- Ends a cache's claims and forgets its deadlines. Gives 1 while there are more of those.
function operations.beginClear(cache)
  call('UNLINK', keyOf('claims', cache))
  local members = call('ZRANGE', keyOf('due', cache), 0, 499)
  for _, member in ipairs(members) do untrack(member) end
  return #members == 500 and 1 or 0
end

function operations.drop()
  for at = 4, #ARGV do
    untrack(ARGV[at])
    local entry = find(ARGV[at])
    if entry then erase(ARGV[at], entry) end
  end
end

-- A cache's name with no key stands for all of its entries.
function operations.endClear(cache) invalidate(cache) end

-- Starts to track entries that were written while nobody listened.
function operations.track()
  for at = 4, #ARGV do
    if not call('ZSCORE', keyOf('due', cacheOf(ARGV[at])), ARGV[at]) then
      local entry = find(ARGV[at], true)
      if entry and entry.live then track(ARGV[at], entry.text, entry.deadline) end
    end
  end
end

-- Reports the entries whose deadline has passed. Gives 1 while there may be more.
function operations.sweep(cache)
  local members = call('ZRANGEBYSCORE', keyOf('due', cache), '-inf', digits(now), 'LIMIT', 0, 100)
  for _, member in ipairs(members) do
    local entry = find(member, true)
    if entry and entry.live then
      untrack(member)
      track(member, entry.text, entry.deadline)
    end
  end
  return #members == 100 and 1 or 0
end

function operations.claim(member, claim, lease, steal)
  if standingClaim(member) then
    if steal ~= '1' then return 0 end
    endClaim(member)
  end
  holdClaim(member, claim, lease)
  return 1
end

function operations.extendClaim(member, claim, lease)
  if standingClaim(member) ~= claim then return 0 end
  holdClaim(member, claim, lease)
  return 1
end

function operations.commit(member, claim)
  if standingClaim(member) ~= claim then return 0 end
  local old, channel = findForChange(member)
  put(member, old, channel, 6)
  return 1
end

function operations.releaseClaim(member, claim)
  if call('GET', keyOf('claim', member)) == claim then endClaim(member) end
end

function operations.lock(member, token, lease)
  return call('SET', keyOf('lock', member), token, 'NX', 'PX', lease) and 1 or 0
end

function operations.extendLock(member, token, lease)
  return call('GET', keyOf('lock', member)) == token and call('PEXPIRE', keyOf('lock', member), lease) or 0
end

function operations.unlock(member, token)
  if call('GET', keyOf('lock', member)) == token then call('DEL', keyOf('lock', member)) end
end

function operations.record(cache, settings) return call('HSETNX', prefix .. '~caches', cache, settings) end
function operations.findRecord(cache) return call('HGET', prefix .. '~caches', cache) end
function operations.dropRecord(cache) call('HDEL', prefix .. '~caches', cache) end

-- A request that its client gave up on may still arrive. It must not undo what that client has sent since.
local generation, newest = tonumber(ARGV[2]), tonumber(call('GET', KEYS[1])) or 0
if generation < newest then return redis.error_reply('ERR the connection of this request was given up') end
if generation > newest then redis.pcall('SET', KEYS[1], generation, 'PX', 900000) end

return operations[ARGV[1]](unpack(ARGV, 4, math.min(#ARGV, 7)))
`;
