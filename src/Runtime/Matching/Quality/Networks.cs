using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>
/// Which lines hang together, as their contacts come and go. Joining or cutting two networks costs as much as the smaller of them.
/// </summary>
internal sealed class Networks
{
    private readonly PairTable _contacts = new(sharedSides: true);
    private readonly HashSet<Network> _all = [];
    private readonly Walk _first = new();
    private readonly Walk _second = new();
    private Network?[] _networks = [];
    private double[] _lengths = [];

    /// <summary>The lines that have moved to another network. Whoever reads it clears it.</summary>
    public SlotSet Moved { get; } = new();

    /// <summary>Null for a missing line.</summary>
    public Network? Of(int line) => line < _networks.Length ? _networks[line] : null;

    /// <summary>Adds a line, or gives it a new length.</summary>
    public void Set(int line, double length)
    {
        Arrays.Reserve(ref _networks, line + 1);
        Arrays.Reserve(ref _lengths, line + 1);
        var network = _networks[line] ?? new();
        Leave(line);
        _lengths[line] = length;
        Join(line, network);
    }

    public void Remove(int line)
    {
        KeepContacts(line, []);
        Leave(line);
    }

    public void ContactsOf(int line, Buffer<int> others) => _contacts.PartnersOf(Side.Source, line, others);

    /// <summary>For lines that are not yet in contact.</summary>
    public void Connect(int line, int other)
    {
        var (small, large) = Of(line)!.Lines < Of(other)!.Lines ? (line, other) : (other, line);
        if (Of(small) != Of(large))
        {
            _first.WalkAll(small, _contacts);
            Move(_first, Of(large)!);
        }
        _contacts.Add(new(line, other));
    }

    /// <summary>Cuts the line's contacts with all but these.</summary>
    public void KeepContacts(int line, HashSet<int> kept)
    {
        for (int link = _contacts.First(Side.Source, line), next; link != 0; link = next)
        {
            next = _contacts.Next(link);
            int other = _contacts.PartnerAt(link);
            if (kept.Contains(other))
                continue;
            _contacts.Remove(link);
            SplitIfCut(line, other);
        }
    }

    /// <summary>Of two whose lengths differ only by rounding, it is the one with the first line.</summary>
    public Network? Longest(Comparison<int> order)
    {
        if (_all.Count == 0)
            return null;

        double most = _all.Max(network => network.Length);
        HashSet<Network> tied = [.. _all.Where(network => most - network.Length <= 1e-11 * most)];
        if (tied.Count == 1)
            return tied.First();

        var lines = Enumerable.Range(0, _networks.Length).Where(line => Of(line) is { } network && tied.Contains(network));
        return Of(lines.Min(Comparer<int>.Create(order)));
    }

    /// <summary>Walks from both lines in turn, until the walks meet or one of them runs out.</summary>
    private void SplitIfCut(int line, int other)
    {
        _first.Start(line);
        _second.Start(other);
        for (var (walk, waiting) = (_first, _second); !walk.IsOver; (walk, waiting) = (waiting, walk))
        {
            if (waiting.Seen.Contains(walk.Step(_contacts)))
                return;
            if (walk.IsOver)
            {
                Move(walk, new());
                return;
            }
        }
    }

    private void Move(Walk walk, Network to)
    {
        foreach (int line in walk.Lines.Items)
        {
            Leave(line);
            Join(line, to);
        }
    }

    private void Join(int line, Network network)
    {
        _networks[line] = network;
        network.Add(1, _lengths[line]);
        _all.Add(network);
        Moved.Add(line);
    }

    private void Leave(int line)
    {
        if (Of(line) is not { } network)
            return;

        _networks[line] = null;
        network.Add(-1, -_lengths[line]);
        if (network.Lines == 0)
            _all.Remove(network);
        Moved.Add(line);
    }

    internal sealed class Network
    {
        private double _sum;

        /// <summary>What rounding has taken from the sum, so that a long history does not settle a tie.</summary>
        private double _lost;

        public int Lines { get; private set; }

        public double Length => _sum + _lost;

        public void Add(int lines, double length)
        {
            double sum = _sum + length;
            _lost += Math.Abs(_sum) >= Math.Abs(length) ? _sum - sum + length : length - sum + _sum;
            _sum = sum;
            Lines += lines;
        }
    }

    /// <summary>A breadth-first walk that goes one line at a time.</summary>
    private sealed class Walk
    {
        private int _next;

        public Buffer<int> Lines { get; } = new();

        public SlotSet Seen { get; } = new();

        public bool IsOver => _next == Lines.Count;

        public void Start(int line)
        {
            foreach (int seen in Lines.Items)
                Seen.Remove(seen);
            Lines.Clear();
            _next = 0;
            Reach(line);
        }

        public void WalkAll(int line, PairTable contacts)
        {
            Start(line);
            while (!IsOver)
                Step(contacts);
        }

        /// <returns>The line whose contacts it followed.</returns>
        public int Step(PairTable contacts)
        {
            int line = Lines[_next++];
            for (int link = contacts.First(Side.Source, line); link != 0; link = contacts.Next(link))
            {
                if (!Seen.Contains(contacts.PartnerAt(link)))
                    Reach(contacts.PartnerAt(link));
            }
            return line;
        }

        private void Reach(int line)
        {
            Seen.Add(line);
            Lines.Add(line);
        }
    }
}
