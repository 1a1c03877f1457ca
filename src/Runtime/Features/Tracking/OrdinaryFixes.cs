using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Features;

/// <summary>Which slots of a word took a fix, and which of those have another one ready.</summary>
internal readonly record struct PlayedWord(ulong Played, ulong WithMore);

/// <summary>
/// Plays the fixes that need no closer look, a word of 64 features at a time: a new position, at a new time, of a live feature that has
/// not expired, on a layer that screens nothing. Nearly all fixes are such, and this spares each of them the updates of six sets.
/// </summary>
internal sealed class OrdinaryFixes<TKey, TFields>(TypedStore<TKey, TFields> store, TypedTracker<TKey, TFields> tracker)
    where TKey : notnull
{
    public PlayedWord Play(int word, ulong slots, TFields[] fieldsOfFixes)
    {
        var (queues, clocks, round, geometry) = (tracker.Queues, tracker.Clocks, tracker.Round, store.Geometry);
        ulong played = 0;
        ulong withFields = 0;
        ulong withMore = 0;
        ulong withTimers = 0;
        long nextDue = DueTimes.NeverDue;
        for (; slots != 0; slots &= slots - 1)
        {
            int slot = (word << 6) + BitOperations.TrailingZeroCount(slots);
            int number = queues.FirstReady(slot);
            ref var track = ref clocks[slot];
            if (number == 0 || !IsOrdinary(queues[number], track) || !store.IsLive(slot))
                continue;

            ref readonly var fix = ref queues[number];
            ulong bit = 1UL << slot;
            played |= bit;
            round[slot] = new(fix.Time, track.PlacedAt);
            track.FixAt = fix.Time;
            track.PlacedAt = fix.Time;
            track.Arrival = fix.Arrival;
            if (track.NextTimer <= fix.Time)
            {
                track.NextTimer = DueTimes.NeverDue;
                withTimers |= bit;
            }

            geometry.SetPoint(slot, fix.Position.X, fix.Position.Y, fix.Position.Z);
            store.Clock.Touch(slot, fix.Time, UpdateParts.Whole);
            if (fix.Parts == UpdateParts.Whole && typeof(TFields) != typeof(NoFields))
            {
                store.Fields[slot] = fieldsOfFixes[number];
                withFields |= bit;
            }
            if (RuntimeHelpers.IsReferenceOrContainsReferences<TFields>())
                fieldsOfFixes[number] = default!;

            queues.Unlink(slot);
            queues.Free(number);
            if (queues.FirstReady(slot) != 0)
            {
                withMore |= bit;
                continue;
            }

            queues.Rearm(slot);
            nextDue = Math.Min(nextDue, clocks.DueOf(slot));
        }

        if (played != 0)
            Announce(word, played, withFields, withTimers, nextDue);
        return new(played, withMore);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsOrdinary(in QueuedFix fix, in Track track) =>
        fix.Parts is UpdateParts.Whole or UpdateParts.Shape
        && fix.Time > track.FixAt
        && fix.Time < tracker.Clocks.ExpiryOf(track)
        && (fix.Next == 0 || tracker.Queues[fix.Next].Time != fix.Time);

    private void Announce(int word, ulong played, ulong withFields, ulong withTimers, long nextDue)
    {
        store.Updates += BitOperations.PopCount(played);
        store.Changes.AddWord(word, shapes: played, withFields);
        tracker.Round.Changed.AddWord(word, played);
        tracker.Round.Counted.AddWord(word, played);
        if (withTimers != 0)
            tracker.Round.Due.AddWord(word, withTimers);
        tracker.Clocks.WatchWord(word, nextDue);
    }
}
