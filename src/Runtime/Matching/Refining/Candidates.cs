using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>
/// All that a refinement needs to judge a pair again without looking at its features, which may be newer than the time in hand.
/// </summary>
/// <param name="Window">When it may match.</param>
/// <param name="Score">For <c>pick</c>.</param>
/// <param name="Answers">The filter's answer for each combination of memberships.</param>
internal readonly record struct CandidateFacts(Window Window, double Score, ulong Answers)
{
    public static CandidateFacts None => new(Window.Always, 0, ulong.MaxValue);
}

internal struct Candidate
{
    public CandidateFacts Facts;

    /// <summary>When <see cref="IsOpen"/> next changes.</summary>
    public long Edge;

    public bool IsOpen;

    /// <summary>It is open, and its memberships let it through.</summary>
    public bool Passes;

    public bool IsShown;
}

/// <summary>The pairs for which a condition holds, by number. Numbers start at 1.</summary>
internal sealed class Candidates(bool sharedSides)
{
    private readonly PairTable _table = new(sharedSides);

    // Most features have one partner, so few pairs need a hash: only those that found neither of their slots free.
    private readonly int[][] _ofSlot =
    [
        [],
        [],
    ];
    private readonly Dictionary<SlotPair, int> _others = [];
    private Candidate[] _items = new Candidate[64];

    public IEnumerable<int> Numbers => Enumerable.Range(1, Limit - 1).Where(number => PairOf(number).Source >= 0);

    public int Limit => _table.LinkLimit / 2;

    public ref Candidate this[int number] => ref _items[number];

    public SlotPair PairOf(int number) => _table.PairAt(2 * number);

    /// <returns>0 if there is none.</returns>
    public int Find(SlotPair pair)
    {
        if (EntryOf(Side.Target, pair) is > 0 and var ofTarget && PairOf(ofTarget) == pair)
            return ofTarget;
        return EntryOf(Side.Source, pair) is > 0 and var ofSource && PairOf(ofSource) == pair ? ofSource : _others.GetValueOrDefault(pair);
    }

    public int Add(SlotPair pair)
    {
        int number = _table.Add(pair) / 2;
        if (!TryReplaceEntry(pair, 0, number))
            _others[pair] = number;

        Arrays.Reserve(ref _items, number + 1);
        _items[number] = new()
        {
            Facts = CandidateFacts.None,
            Edge = DueTimes.NeverDue,
            IsOpen = true,
        };
        return number;
    }

    public void Remove(int number)
    {
        if (!TryReplaceEntry(PairOf(number), number, 0))
            _others.Remove(PairOf(number));
        _table.Remove(2 * number);
        _items[number] = default;
    }

    public OfFeature Of(Side side, int slot) => new(_table, _table.First(side, slot));

    private ref int EntryOf(Side side, SlotPair pair)
    {
        Arrays.Reserve(ref _ofSlot[(int)side], pair.On(side) + 1);
        return ref _ofSlot[(int)side][pair.On(side)];
    }

    private bool TryReplaceEntry(SlotPair pair, int old, int number)
    {
        ref int entry = ref EntryOf(Side.Target, pair);
        if (entry != old)
            entry = ref EntryOf(Side.Source, pair);
        if (entry != old)
            return false;

        entry = number;
        return true;
    }

    internal struct OfFeature(PairTable table, int link)
    {
        private int _next = link;

        public int Current { get; private set; }

        public readonly OfFeature GetEnumerator() => this;

        public bool MoveNext()
        {
            Current = _next / 2;
            _next = _next == 0 ? 0 : table.Next(_next);
            return Current != 0;
        }
    }
}
