using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Features;

/// <summary>What a tracked feature remembers about time, in ticks.</summary>
internal struct Track
{
    /// <summary>The time of its latest judged fix, accepted or not. Anything older is late.</summary>
    public long FixAt;

    /// <summary>When that fix arrived, on the engine's clock.</summary>
    public long Arrival;

    /// <summary>The time of its latest accepted position.</summary>
    public long PlacedAt;

    /// <summary>On its own clock, none of its timers falls due before this.</summary>
    public long NextTimer;

    public static Track New(long fixAt) =>
        new()
        {
            FixAt = fixAt,
            Arrival = FeatureClock.Never,
            PlacedAt = FeatureClock.Never,
            NextTimer = DueTimes.NeverDue,
        };
}

/// <summary>
/// The clocks of a tracked layer's features. Each stands at the latest fix, and runs on at the engine's pace once the wait is over, but
/// never past a fix that is at hand.
/// </summary>
internal sealed class TrackClocks(FeatureStore store, FixQueues queues)
{
    private readonly long _wait = Math.Max(store.Options.Tracking!.Wait.Ticks, store.Options.Tracking.Reorder.Ticks);
    private readonly long _lifetime = store.Options.Expire?.Ticks ?? 0;

    /// <summary>On the engine's clock.</summary>
    private readonly DueTimes _dueTimes = new();

    private Track[] _tracks = [];

    /// <summary>On the engine's clock, nothing falls due before this.</summary>
    public long NextDue => _dueTimes.Earliest;

    public ref Track this[int slot] => ref _tracks[slot];

    public void Reserve(int slots)
    {
        int known = _tracks.Length;
        store.Hot.Resize(ref _tracks, slots);
        _tracks.AsSpan(known).Fill(Track.New(FeatureClock.Never));
        _dueTimes.Reserve(slots);
    }

    /// <summary>On the feature's own clock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ExpiryOf(in Track track) =>
        _lifetime == 0 || track.FixAt == FeatureClock.Never ? DueTimes.NeverDue : track.FixAt + _lifetime;

    /// <summary>What a feature's clock shows at a time on the engine's.</summary>
    public long Read(int slot, long engineTime)
    {
        ref readonly var track = ref _tracks[slot];
        long ran = track.Arrival == FeatureClock.Never ? 0 : Math.Max(0, engineTime - track.Arrival - _wait);
        int next = queues.First(slot);
        return next == 0 ? track.FixAt + ran : Math.Max(track.FixAt, Math.Min(track.FixAt + ran, queues[next].Time));
    }

    /// <summary>When, on the engine's clock, a live feature's next timer or its expiry falls due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long DueOf(int slot)
    {
        ref readonly var track = ref _tracks[slot];
        long due = Math.Min(track.NextTimer, ExpiryOf(track));
        if (due == DueTimes.NeverDue || track.Arrival == FeatureClock.Never)
            return DueTimes.NeverDue;
        if (due <= track.FixAt)
            return track.Arrival;

        int next = queues.First(slot);
        return next != 0 && due > queues[next].Time ? DueTimes.NeverDue : due - track.FixAt + track.Arrival + _wait;
    }

    /// <summary>For a live feature whose clock, timers or queue have changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Watch(int slot) => _dueTimes.Expect(slot >> 6, DueOf(slot));

    /// <summary>As <see cref="Watch"/>, for a caller that has found the earliest of a word's due times.</summary>
    public void WatchWord(int word, long due) => _dueTimes.Expect(word, due);

    /// <summary>For a timer that falls due at a time on the feature's own clock.</summary>
    public void ExpectTimer(int slot, long due)
    {
        if (due >= _tracks[slot].NextTimer)
            return;

        _tracks[slot].NextTimer = due;
        Watch(slot);
    }

    /// <summary>Adds the features for which something is due. Those that are in the set already are not looked at.</summary>
    public void TakeDue(long now, SlotSet due)
    {
        while (_dueTimes.TryTake(now, out int word))
        {
            long next = DueTimes.NeverDue;
            for (ulong rest = ~due.WordAt(word); rest != 0; rest &= rest - 1)
            {
                int slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
                long time = store.IsLive(slot) ? DueOf(slot) : DueTimes.NeverDue;
                if (time <= now)
                    due.Add(slot);
                else
                    next = Math.Min(next, time);
            }
            _dueTimes.Expect(word, next);
        }
    }

    /// <summary>Features judged before the engine had any time take its first.</summary>
    public void Start(long now)
    {
        for (int slot = 0; slot < store.SlotCount; slot++)
        {
            if (!store.IsLive(slot))
                continue;

            ref var track = ref _tracks[slot];
            if (track.FixAt == FeatureClock.Never)
                track.FixAt = now;
            if (track.Arrival == FeatureClock.Never)
                track.Arrival = now;
            Watch(slot);
        }
    }
}
