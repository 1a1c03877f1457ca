using System.Diagnostics.Metrics;
using System.Runtime.InteropServices;

namespace TopologyDsl.Evaluation;

/// <summary>One rule's part of the gauge of matches. Engines of one class share their tags, so what is recorded is their total.</summary>
internal sealed class MatchGauge : IDisposable
{
    private static readonly Dictionary<(string Topology, string Rule), Total> Totals = [];

    private readonly Gauge<long> _instrument;
    private readonly (string Topology, string Rule) _tags;
    private readonly Total _total;
    private long _count;
    private bool _isDisposed;

    public MatchGauge(Gauge<long> instrument, string topology, string rule)
    {
        _instrument = instrument;
        _tags = (topology, rule);
        lock (Totals)
        {
            _total = CollectionsMarshal.GetValueRefOrAddDefault(Totals, _tags, out _) ??= new();
            _total.Parts++;
        }
    }

    /// <summary>The matches of an engine that was dropped without being disposed are gone too.</summary>
    ~MatchGauge() => Leave();

    public long Count
    {
        get => _count;
        set
        {
            Interlocked.Add(ref _total.Matches, value - _count);
            _count = value;
        }
    }

    public void Record()
    {
        if (!_instrument.Enabled)
            return;

        // Without the lock, an older total could be recorded after a newer one.
        lock (_total)
            _instrument.Record(Volatile.Read(ref _total.Matches), new("topology", _tags.Topology), new("rule", _tags.Rule));
    }

    public void Dispose()
    {
        if (_isDisposed)
            return;

        _isDisposed = true;
        Leave();
        Record();
        GC.SuppressFinalize(this);
    }

    private void Leave()
    {
        Count = 0;
        lock (Totals)
        {
            if (--_total.Parts == 0)
                Totals.Remove(_tags);
        }
    }

    private sealed class Total
    {
        public long Matches;
        public int Parts;
    }
}
