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
    private readonly Dictionary<SlotPair, int> _numbers = [];
    private Candidate[] _items = new Candidate[64];

    public IEnumerable<int> Numbers => _numbers.Values;

    public int Limit => _table.LinkLimit / 2;

    public ref Candidate this[int number] => ref _items[number];

    public SlotPair PairOf(int number) => _table.PairAt(2 * number);

    /// <returns>0 if there is none.</returns>
    public int Find(SlotPair pair) => _numbers.GetValueOrDefault(pair);

    public int Add(SlotPair pair)
    {
        int number = _numbers[pair] = _table.Add(pair) / 2;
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
        _numbers.Remove(PairOf(number));
        _table.Remove(2 * number);
        _items[number] = default;
    }

    public OfFeature Of(Side side, int slot) => new(_table, _table.First(side, slot));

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
