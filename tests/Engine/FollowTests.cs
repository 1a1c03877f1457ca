using System.Collections.ObjectModel;
using System.ComponentModel;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Engine;

public class FollowTests : DispatchTests
{
    private readonly ObservableCollection<Vehicle> _fleet = [new(10, 1), new(11, 50)];
    private readonly IDisposable _following;

    public FollowTests() => _following = World.Trucks.Follow(_fleet, vehicle => new(vehicle.Id, new Point(vehicle.X, 5), default));

    [Fact]
    public void The_layer_mirrors_adds_replacements_moves_and_removals()
    {
        _fleet.Add(new(12, 2));
        _fleet[0] = new(13, 3);
        _fleet.Move(0, 2);
        _fleet.RemoveAt(0);

        Assert.Equal([1, 12, 13], World.Trucks.Keys.Order());
    }

    [Fact]
    public void An_item_that_reports_a_change_is_read_again_even_if_its_id_changed()
    {
        World.Evaluate();
        _fleet[0].Change(14, 1);
        _fleet[1].Change(11, 2);

        World.Evaluate();

        Assert.Equal(["Exit a 10 Removed", "Enter a 11", "Enter a 14"], Show(World.InZone));
    }

    [Fact]
    public void Clearing_the_collection_removes_only_its_own_features()
    {
        var gone = _fleet[0];
        _fleet.Clear();
        gone.Change(10, 2);

        Assert.Equal([1], World.Trucks.Keys);
    }

    [Fact]
    public void After_a_refused_item_the_layer_catches_up_at_the_next_change()
    {
        Assert.Throws<InvalidFeatureException>(() => _fleet.Add(new(12, double.NaN)));
        _fleet[2].Change(12, 3);
        Assert.Contains("two items", Assert.Throws<InvalidFeatureException>(() => _fleet.Add(new(10, 4))).Message);
        _fleet.RemoveAt(0);

        Assert.Equal([1, 10, 11, 12], World.Trucks.Keys.Order());
        Assert.Equal(4, World.Trucks.Get(10).Geometry.Coordinate.X);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Following_ends_when_it_or_the_engine_is_disposed(bool engine)
    {
        (engine ? World : _following).Dispose();
        _fleet[0].Change(15, 1);
        _fleet.Clear();

        Assert.Equal([1, 10, 11], World.Trucks.Keys.Order());
    }

    private sealed class Vehicle(long id, double x) : INotifyPropertyChanged
    {
        public event PropertyChangedEventHandler? PropertyChanged;

        public long Id { get; private set; } = id;

        public double X { get; private set; } = x;

        public void Change(long newId, double newX)
        {
            (Id, X) = (newId, newX);
            PropertyChanged?.Invoke(this, new(null));
        }
    }
}
