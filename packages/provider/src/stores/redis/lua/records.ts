/**
 * The script's first half: entries, claims and the indexes beside them, all within one bucket.
 *
 * An entry or claim counts only while each index that should list it does. So a server that evicts an index
 * causes misses, and never a value that a tag evict or a clear has overlooked.
 */
export const RECORDS = String.raw`
local call, prefix, database = redis.call, KEYS[2], ARGV[3]
local NEVER, COPY_KEPT_MS = math.huge, 60000
local sharded = prefix:find('{v1.', 1, true)
local time = call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

local function digits(number) return string.format('%.0f', number) end
local function after(span) return span == 'never' and NEVER or now + span end
local function keyOf(kind, name) return prefix .. '~' .. kind .. ':' .. name end
local function cacheOf(member) return member:match('^[^:]*') end

local function set(key, text, ending)
  if ending == NEVER then call('SET', key, text) else call('SET', key, text, 'PXAT', digits(ending)) end
end

local function endAt(key, ending)
  if ending == NEVER then call('PERSIST', key) else call('PEXPIREAT', key, digits(ending)) end
end

-- An index is a sorted set of members by their end, and ends with the last of them.
local function fit(index, slack)
  local last = call('ZRANGE', index, -1, -1, 'WITHSCORES')[2]
  if last then endAt(index, last == 'inf' and NEVER or last + (slack or 0)) end
end

local function leave(indexes, member)
  for _, index in ipairs(indexes) do
    if call('ZREM', index, member) == 1 then fit(index) end
  end
end

-- Each addition also drops members whose keys are gone: the oldest, and a sample for those that were evicted.
local function join(indexes, member, ending, keyPrefix)
  for _, index in ipairs(indexes) do
    local ended = call('ZCOUNT', index, '-inf', '(' .. digits(now))
    if ended > 0 then call('ZREMRANGEBYRANK', index, 0, math.min(ended, 100) - 1) end
    for _, other in ipairs(call('ZRANDMEMBER', index, 3)) do
      if call('EXISTS', keyPrefix .. other) == 0 then call('ZREM', index, other) end
    end
    call('ZADD', index, digits(ending), member)
    fit(index)
  end
end

local function isListed(indexes, member)
  for _, index in ipairs(indexes) do
    if not call('ZSCORE', index, member) then return false end
  end
  return true
end

local function tagIndexes(kind, fields)
  local indexes = {}
  for tag in fields:gmatch(' tag=([^ ]*)') do indexes[#indexes + 1] = keyOf(kind, tag) end
  return indexes
end

-- Gives the channel only if it has subscribers, so that nothing is paid for messages that nobody hears.
local audiences = { events = {}, changes = {} }
local function audience(kind, member)
  local known, cache = audiences[kind], cacheOf(member)
  if known[cache] == nil then
    local channel = keyOf(kind, database .. ':' .. cache)
    known[cache] = call('PUBSUB', sharded and 'SHARDNUMSUB' or 'NUMSUB', channel)[2] > 0 and channel
  end
  return known[cache]
end

local function publish(channel, message) call(sharded and 'SPUBLISH' or 'PUBLISH', channel, message) end

local function invalidate(member)
  local channel = audience('changes', member)
  if channel then publish(channel, member) end
end

local function emit(channel, kind, member, text, previous)
  if channel then publish(channel, cjson.encode({ kind, member, text or false, previous or false })) end
end

-- Redis tells nobody of an expiry. While a cache has listeners, its deadlines and a copy of each value are kept.
local function track(member, text, deadline)
  if deadline == NEVER then return end
  local due = keyOf('due', cacheOf(member))
  set(keyOf('copy', member), text, deadline + COPY_KEPT_MS)
  call('ZADD', due, digits(deadline), member)
  fit(due, COPY_KEPT_MS)
end

local function untrack(member)
  if call('ZREM', keyOf('due', cacheOf(member)), member) == 1 then call('DEL', keyOf('copy', member)) end
end

local function reportEnd(member, expired)
  local deadline = call('ZSCORE', keyOf('due', cacheOf(member)), member)
  if not deadline then return end
  local kind = (expired or tonumber(deadline) <= now) and 'EXPIRED' or 'EVICTED'
  emit(audience('events', member), kind, member, nil, call('GET', keyOf('copy', member)))
  untrack(member)
end

local NO_INDEXES = {}
local function describe(fields)
  if fields == '' then return { grace = 0, limit = NEVER, indexes = NO_INDEXES } end
  return {
    grace = tonumber(fields:match(' grace=(%d+)')) or 0,
    limit = tonumber(fields:match(' limit=(%d+)')) or NEVER,
    indexes = tagIndexes('tag', fields),
  }
end

local function erase(member, entry)
  call('DEL', prefix .. member)
  leave(entry.indexes, member)
end

-- The entry, live or in its grace period. Its text is copied into Lua only if it is wanted or has a header.
local function find(member, wantText)
  local key, entry = prefix .. member, nil
  local left = call('PTTL', key)
  if left ~= -2 then
    local text = (wantText or call('GETRANGE', key, 0, 0) == '~') and call('GET', key)
    entry = describe(text and text:match('^~1([^\n]*)') or '')
    entry.text = text
    entry.deadline = left < 0 and NEVER or now + left - entry.grace
    entry.live = entry.deadline > now
  end
  local expired = entry and not entry.live
  if entry and not isListed(entry.indexes, member) then
    erase(member, entry)
    invalidate(member)
    entry = nil
  end
  if not (entry and entry.live) then reportEnd(member, expired) end
  return entry
end

local function renew(member, entry, lifetime)
  local deadline = math.min(after(lifetime), entry.limit)
  local ending, tracked = deadline + entry.grace, audience('events', member)
  if tracked then entry.text = entry.text or call('GET', prefix .. member) end
  if ending <= now then
    erase(member, entry)
  else
    endAt(prefix .. member, ending)
    join(entry.indexes, member, ending, prefix)
  end
  untrack(member)
  if deadline < entry.deadline then invalidate(member) end
  if deadline <= now then
    emit(tracked, 'EXPIRED', member, nil, entry.text)
  elseif tracked then
    track(member, entry.text, deadline)
  end
  entry.deadline = deadline
end

-- A claim is its holder's token and its tags.
local function claimIndexes(member, claim)
  local indexes = tagIndexes('claim-tag', claim)
  indexes[#indexes + 1] = keyOf('claims', cacheOf(member))
  return indexes
end

local function standingClaim(member)
  local claim = call('GET', keyOf('claim', member))
  return claim and isListed(claimIndexes(member, claim), member) and claim
end

local function holdClaim(member, claim, lease)
  set(keyOf('claim', member), claim, after(lease))
  join(claimIndexes(member, claim), member, after(lease), keyOf('claim', ''))
end

local function endClaim(member)
  local claim = call('GETDEL', keyOf('claim', member))
  if claim then leave(claimIndexes(member, claim), member) end
end

-- The write is in the five arguments from ARGV[at]. The channel is that of the cache's listeners, if it has any.
local function put(member, old, channel, at)
  local text, fields, onCreate, onUpdate, limit = unpack(ARGV, at, at + 4)
  local live = old and old.live
  local lifetime = live and onUpdate or onCreate
  local deadline = math.min(lifetime == 'keep' and old.deadline or after(lifetime), after(limit))
  if limit ~= 'never' then fields = fields .. ' limit=' .. digits(after(limit)) end
  if fields ~= '' then text = '~1' .. fields .. '\n' .. text end
  local new, kept = describe(fields), deadline > now
  -- A full server refuses a script only at its first change, so that has to be this one.
  if kept then set(prefix .. member, text, deadline + new.grace) else call('DEL', prefix .. member) end
  if old then leave(old.indexes, member) end
  if kept then join(new.indexes, member, deadline + new.grace, prefix) end
  if live then untrack(member) end
  if kept and channel then track(member, text, deadline) end
  endClaim(member)
  invalidate(member)
  if live or kept then emit(channel, live and 'UPDATED' or 'CREATED', member, text, live and old.text) end
end

local function remove(member, old, channel)
  if old then erase(member, old) end
  endClaim(member)
  invalidate(member)
  if not (old and old.live) then return 0 end
  untrack(member)
  emit(channel, 'REMOVED', member, nil, old.text)
  return 1
end
`;
