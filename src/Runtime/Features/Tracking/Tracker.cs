using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>
/// Plays a tracked layer's fixes into its columns in rounds, each feature's in order of their own times. The rules run after each round,
/// so a burst is judged by the same steps as a single fix, and many features' bursts go through them side by side.
/// </summary>
internal abstract class Tracker
{
    /// <summary>
    /// After the first round, this many features are played to their ends before the next, so that they stay in the cache.
    /// </summary>
    private const int FeaturesInHand = 512;

    private readonly long _ahead;
    private readonly bool _reorders;
    private readonly SlotSet _waiting = new();
    private readonly SlotSet _overfull = new();
    private readonly Buffer<SlotWord> _inHand = new();
    private readonly long[] _ignored = new long[Enum.GetValues<IgnoreReason>().Length];
    private bool _isFirstRound;

    protected Tracker(FeatureStore store)
    {
        var options = store.Options.Tracking!;
        Store = store;
        _ahead = options.Ahead.Ticks;
        _reorders = options.Reorder > TimeSpan.Zero;
        Queues = new(options.Reorder.Ticks);
        Clocks = new(store, Queues);
        if (options.IgnoreJumpsOver is { } speed)
        {
            Jumps = new(
                Lengths.ToSpace(speed, LengthUnit.Meters, store.Geometry.Space) / TimeSpan.TicksPerSecond,
                store.Geometry.IsGeographic
            );
        }
    }

    public FeatureStore Store { get; }

    public FixQueues Queues { get; }

    public TrackClocks Clocks { get; }

    public Round Round { get; } = new();

    public JumpScreen? Jumps { get; }

    /// <summary>Since the layer was made or loaded.</summary>
    public IgnoredCounts Ignored { get; private set; }

    /// <summary>How many rules want each feature's position and fields from before the round.</summary>
    public int WantingBefore { get; set; }

    public virtual void Reserve(int slots)
    {
        Queues.Reserve(slots);
        Clocks.Reserve(slots);
        Round.Reserve(slots);
        _waiting.Reserve(slots);
    }

    /// <summary>Takes in the fixes that have arrived, and finds the features that have anything to play.</summary>
    /// <param name="now">The evaluation's time.</param>
    /// <param name="releasesAll">Whether even the fixes that <c>reorder</c> would hold are to be judged.</param>
    public void Collect(long now, bool releasesAll)
    {
        foreach (int number in Queues.Arrived.Items)
            Admit(number, now);
        Queues.Arrived.Clear();
        Queues.PutInOrder();
        if (_reorders)
            Queues.Release(releasesAll ? long.MaxValue : now, _waiting);
        while (_overfull.TryTake(out int slot))
            Queues.Limit(slot, _waiting);
        Clocks.TakeDue(now, _waiting);
        _isFirstRound = true;
    }

    /// <summary>Queues a fix from a snapshot. Those must come in order of arrival.</summary>
    public void Requeue(int number, long arrival)
    {
        Queues[number].Arrival = arrival;
        Queues.Link(number, _waiting);
    }

    /// <returns>False if there was nothing left to play.</returns>
    public bool PlayRound(long now)
    {
        Round.Clear();
        if (_inHand.Count == 0 && !TakeInHand(now))
            return false;

        int kept = 0;
        var inHand = _inHand.Items;
        for (int i = 0; i < inHand.Length; i++)
        {
            if (i + 1 < inHand.Length)
                Queues.PrefetchFirst(inHand[i + 1]);
            int word = inHand[i].Word;
            ulong withMore = PlayWord(word, inHand[i].Bits, now);
            if (withMore != 0 && _isFirstRound)
                _waiting.AddWord(word, withMore);
            else if (withMore != 0)
                inHand[kept++] = new(word, withMore);
        }
        _inHand.Count = kept;
        _isFirstRound = false;
        return true;
    }

    /// <summary>The fixes ignored since it was last asked.</summary>
    public IgnoredCounts TakeIgnored()
    {
        var counts = IgnoredCounts.From(_ignored);
        _ignored.AsSpan().Clear();
        Ignored = Ignored.Plus(counts);
        return counts;
    }

    /// <summary>For a slot that is about to be free.</summary>
    public virtual void Forget(int slot)
    {
        Clocks[slot] = Track.New(FeatureClock.Never);
        Jumps?.Forget(slot);
    }

    /// <summary>A feature's position from before the round in which it has just changed.</summary>
    public abstract Vertex3 PositionBefore(int slot);

    /// <summary>
    /// Raises the events of the fixes ignored in the last evaluation, and tells of what its filter and those handlers threw.
    /// </summary>
    public abstract void RaiseEvents(Action<Exception> onFault);

    /// <inheritdoc cref="OrdinaryFixes{TKey, TFields}"/>
    protected abstract PlayedWord PlayOrdinary(int word, ulong slots);

    /// <summary>Folds a fix into the next one of its feature, which has the same time.</summary>
    protected abstract void MergeFields(int earlier, int later);

    /// <summary>Fills in the fields that a fix leaves out, and asks the layer's filter.</summary>
    /// <returns>Why the fix is to be ignored, or null.</returns>
    protected abstract IgnoreReason? Screen(int number, bool isLive);

    protected abstract void WriteFields(int number, int slot);

    protected abstract void KeepBefore(int slot);

    protected abstract void NoteIgnored(int number, IgnoreReason reason);

    protected abstract void Free(int number);

    private void Admit(int number, long now)
    {
        ref var fix = ref Queues[number];
        fix.Arrival = now;
        if (fix.Time == FeatureClock.Never)
        {
            // A removal with no time must not be late just because the feature's clock runs a little fast.
            fix.Time = fix.Parts == UpdateParts.Removal ? Math.Max(now, Clocks[fix.Slot].FixAt) : now;
        }
        else if (now != FeatureClock.Never && fix.Time - _ahead > now)
        {
            _waiting.Add(fix.Slot);
            Ignore(number, IgnoreReason.Ahead);
            return;
        }

        Queues.Link(number, _waiting);
        if (_reorders && Queues.IsOverfull(fix.Slot))
            _overfull.Add(fix.Slot);
    }

    /// <summary>The first round takes all, so that no feature meets an edited layer at a position that it has already left.</summary>
    private bool TakeInHand(long now)
    {
        if (_waiting.IsEmpty)
            Clocks.TakeDue(now, _waiting);
        _waiting.MoveTo(_inHand, most: _isFirstRound ? int.MaxValue : FeaturesInHand);
        return _inHand.Count > 0;
    }

    /// <returns>The slots that have another fix ready.</returns>
    private ulong PlayWord(int word, ulong slots, long now)
    {
        var (played, withMore) = PlayOrdinary(word, slots);
        for (ulong rest = slots & ~played; rest != 0; rest &= rest - 1)
        {
            int slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
            Play(slot, now);
            if (Queues.FirstReady(slot) == 0)
                PutAside(slot);
            else
                withMore |= 1UL << slot;
        }
        return withMore;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PutAside(int slot)
    {
        Queues.Rearm(slot);
        if (Store.IsLive(slot))
            Clocks.Watch(slot);
        else if (Queues.First(slot) == 0)
            Store.StopExpecting(slot);
    }

    private void Play(int slot, long now)
    {
        ref var track = ref Clocks[slot];
        bool isLive = Store.IsLive(slot);
        long expiry = isLive ? Clocks.ExpiryOf(track) : DueTimes.NeverDue;
        for (int number; (number = Queues.FirstReady(slot)) != 0;)
        {
            long time = Queues[number].Time;
            if (time >= expiry)
            {
                Expire(slot, expiry);
                return;
            }

            Queues.Unlink(slot);
            if (time >= track.FixAt)
            {
                Judge(slot, Merged(number), ref track, isLive);
                return;
            }
            Store.Clock.LateCount++;
            Store.Changes.Announce();
            Ignore(number, IgnoreReason.Late);
        }

        if (!isLive || Clocks.DueOf(slot) > now)
            return;

        long clock = Clocks.Read(slot, now);
        if (clock >= expiry)
            Expire(slot, expiry);
        else
            MoveClock(slot, ref track, new(clock, PathStart: FeatureClock.Never));
    }

    /// <summary>Of the fixes of one time, the last counts, and what it leaves out comes from the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Merged(int number)
    {
        for (int next; (next = Queues[number].Next) != 0 && Queues[next].Time == Queues[number].Time; number = next)
        {
            ref var earlier = ref Queues[number];
            ref var later = ref Queues[next];
            if (earlier.Parts == UpdateParts.Removal)
                break;

            if (later.Parts != UpdateParts.Removal)
            {
                MergeFields(number, next);
                later.Position = (later.Parts & UpdateParts.Shape) != 0 ? later.Position : earlier.Position;
                later.Parts |= earlier.Parts;
            }
            later.Arrival = earlier.Arrival;
            Queues.Unlink(earlier.Slot);
            Free(number);
        }
        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveClock(int slot, ref Track track, Moment moment)
    {
        Round[slot] = moment;
        if (track.NextTimer > moment.Time)
            return;

        track.NextTimer = DueTimes.NeverDue;
        Round.Due.Add(slot);
    }

    private void Expire(int slot, long time)
    {
        ref var track = ref Clocks[slot];
        MoveClock(slot, ref track, new(time, PathStart: FeatureClock.Never));
        Vacate(slot);
        Store.Clock.Expired.Add(slot);

        // A device that only repeats its last fix does not come back by it.
        track.FixAt++;
    }

    private void Vacate(int slot)
    {
        if (WantingBefore > 0)
            KeepBefore(slot);
        Round.Changed.Add(slot);
        Store.Vacate(slot);
        Clocks[slot].PlacedAt = FeatureClock.Never;
        Jumps?.Forget(slot);
    }

    private void Judge(int slot, int number, ref Track track, bool isLive)
    {
        ref var fix = ref Queues[number];
        bool isRepeat = fix.Time == track.FixAt && fix.Time != FeatureClock.Never && isLive;
        if (!isRepeat)
        {
            track.FixAt = fix.Time;
            track.Arrival = fix.Arrival;
        }

        MoveClock(slot, ref track, new(fix.Time, track.PlacedAt));
        if (fix.Parts == UpdateParts.Removal)
        {
            Store.Touch(slot, fix.Time);
            if (isLive)
                Vacate(slot);
            Free(number);
        }
        else if ((Screen(number, isLive) ?? ScreenJump(slot, fix, track, isRepeat)) is { } reason)
        {
            Ignore(number, reason);
        }
        else
        {
            Accept(slot, number, ref track, isLive);
            if (!isRepeat)
                Round.Counted.Add(slot);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private IgnoreReason? ScreenJump(int slot, in QueuedFix fix, in Track track, bool isRepeat)
    {
        if (Jumps is null || (fix.Parts & UpdateParts.Shape) == 0)
            return null;

        var accepted = new Sighting(Store.Geometry.PointAt(slot).Position.XY, track.PlacedAt);
        var verdict = Jumps.Judge(slot, accepted, new(fix.Position.XY, fix.Time), isRepeat);
        if (verdict == JumpScreen.Verdict.Overrules)
            Round[slot] = new(fix.Time, PathStart: FeatureClock.Never);
        return verdict == JumpScreen.Verdict.Jump ? IgnoreReason.Jump : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Accept(int slot, int number, ref Track track, bool isLive)
    {
        ref readonly var fix = ref Queues[number];
        if (WantingBefore > 0)
            KeepBefore(slot);
        if (!isLive)
            Store.Welcome(slot);
        if ((fix.Parts & UpdateParts.Shape) != 0)
        {
            Store.Geometry.SetPoint(slot, fix.Position.X, fix.Position.Y, fix.Position.Z);
            Store.Changes.AddShape(slot);
            track.PlacedAt = fix.Time;
        }
        if ((fix.Parts & UpdateParts.Fields) != 0 || !isLive)
            WriteFields(number, slot);
        Store.Touch(slot, fix.Time);
        Round.Changed.Add(slot);
        Free(number);
    }

    private void Ignore(int number, IgnoreReason reason)
    {
        _ignored[(int)reason]++;
        NoteIgnored(number, reason);
        Free(number);
    }
}
