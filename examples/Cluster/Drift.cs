using System.Diagnostics;
using StormWatch;
using TopologyDsl.Orleans;

namespace Cluster;

/// <summary>How a run sends its batches.</summary>
/// <param name="Size">Positions in each.</param>
/// <param name="Batches">How many.</param>
/// <param name="Senders">How many are under way at once. Each sender waits for its answer before it builds the next.</param>
/// <param name="SharesClient">False to give each sender a client of its own, as if it were another process.</param>
internal sealed record Load(int Size, int Batches, int Senders = 1, bool SharesClient = true)
{
    public double Positions => (double)Size * Batches;
}

/// <summary>A million trucks that drift among the US states, in one engine and on the cluster.</summary>
internal sealed class Drift(IGrainFactory grains)
{
    private const int Trucks = 1_000_000;

    private readonly TopologyClient<Fleet> _client = new(grains);
    private readonly (double X, double Y)[] _starts = new (double, double)[Trucks];
    private long _sent;
    private long _read;
    private DateTimeOffset _time = DateTimeOffset.UnixEpoch;
    private long _expected;

    private Fleet Local => field ??= new();

    /// <summary>Adds the states and the trucks, and warms up the JIT.</summary>
    public async Task FillAsync()
    {
        var random = new Random(1);
        for (int truck = 0; truck < Trucks; truck++)
            _starts[truck] = (-125 + 59 * random.NextDouble(), 24 + 26 * random.NextDouble());

        var states = _client.CreateBatch();
        foreach (var state in StormData.Load().States)
        {
            Local.States.Set(state.Id, state.Outline);
            states.Set(world => world.States, state.Id, state.Outline);
        }

        await _client.SendAsync(states);
        foreach (var load in (Load[])[new(100_000, 30), new(100, 3000)])
        {
            RunInProcess(load);
            await RunOnClusterAsync(load);
        }
    }

    /// <summary>It goes first, and notes what the cluster must give.</summary>
    public TimeSpan RunInProcess(Load load)
    {
        long started = Stopwatch.GetTimestamp();
        for (int number = 0; number < load.Batches; number++)
        {
            var time = _time.AddSeconds(number);
            for (long move = _sent + (long)number * load.Size, end = move + load.Size; move < end; move++)
            {
                var (truck, x, y) = MoveOf(move);
                Local.Trucks.Set(truck, x, y, new(Speed: 50), time);
            }

            Local.Evaluate(time);
            foreach (var transition in Local.InState.Transitions)
                _expected += transition.Target * (1 + (int)transition.Kind);
        }
        return Stopwatch.GetElapsedTime(started);
    }

    /// <summary>From building the first batch to reading the last transition, so that snapshots count.</summary>
    public async Task<TimeSpan> RunOnClusterAsync(Load load)
    {
        long started = Stopwatch.GetTimestamp();
        int taken = 0;
        long[] ends = await Task.WhenAll(Enumerable.Range(0, load.Senders).Select(_ => Task.Run(SendAsync)));
        await ReadAsync(ends.Max());
        _sent += (long)load.Positions;
        _time = _time.AddSeconds(load.Batches);
        return _expected == 0
            ? Stopwatch.GetElapsedTime(started)
            : throw new InvalidOperationException("The cluster gave other transitions than the engine, so no time is reported.");

        // Batches that are under way together move different trucks, so their order does not matter.
        async Task<long> SendAsync()
        {
            var client = load.SharesClient ? _client : new(grains);
            long through = 0;
            for (int number; (number = Interlocked.Increment(ref taken) - 1) < load.Batches;)
            {
                through = (await client.SendAsync(Build(client, load, number))).Through;
                if (load.Senders == 1)
                    await ReadAsync(through);
            }
            return through;
        }
    }

    private TopologyBatch<Fleet> Build(TopologyClient<Fleet> client, Load load, int number)
    {
        var time = _time.AddSeconds(number);
        var batch = client.CreateBatch(time);
        for (long move = _sent + (long)number * load.Size, end = move + load.Size; move < end; move++)
        {
            var (truck, x, y) = MoveOf(move);
            batch.Set(world => world.Trucks, truck, x, y, new(Speed: 50), time);
        }
        return batch;
    }

    private (long Truck, double X, double Y) MoveOf(long move)
    {
        var (lap, truck) = Math.DivRem(move, Trucks);
        return (truck, _starts[truck].X + 0.003 * (lap + 1), _starts[truck].Y);
    }

    private async Task ReadAsync(long through)
    {
        await foreach (var transition in _client.ReadAsync(world => world.InState, _read, (long?)through))
            _expected -= transition.Target * (1 + (int)transition.Kind);
        _read = through;
    }
}
