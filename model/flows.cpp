#include <catune/model/flows.hpp>

#include <algorithm>

namespace catune::model {
namespace {

/// Stand for levels, in the links that the fabric does not list.
constexpr Index node_memory = -1;
constexpr Index backbone = -2;

}  // namespace

// A ping-pong's time is cut into a wait and a flow by its own rate. Any other rate would move time from the
// flow into the wait, where no faster link can shorten it, or would take bytes off the links.
double quiet_bytes_per_second(const Network& network) {
  return network.pingpong.empty() ? network.bytes_per_second : network.pingpong.steady_bytes_per_second();
}

Flows::Flows(const Machine& machine, Index nodes) : machine_(machine), nodes_(nodes) {}

std::size_t Flows::link_number(const Link& link, double bytes_per_second) {
  const auto [place, is_new] = link_numbers_.try_emplace({link.level, link.from, link.to}, links_.size());
  if (is_new) links_.push_back({bytes_per_second});
  return place->second;
}

Flows::ChannelId Flows::channel_between(Index from_node, Index to_node) {
  const auto [place, is_new] = channel_ids_.try_emplace(from_node * nodes_ + to_node, channels_.size());
  if (!is_new) return place->second;

  const bool inside = from_node == to_node;
  Channel channel{inside ? &machine_.within_node : &machine_.between_nodes};
  channel.top_rate = quiet_bytes_per_second(*channel.network);
  if (const double shared = channel.network->shared_bytes_per_second; shared > 0)
    channel.links.emplace_back(link_number(inside ? Link{node_memory, from_node} : Link{backbone}, shared),
                               1);
  if (const Fabric& fabric = machine_.fabric; !inside) {
    const Route route = fabric.route(from_node, to_node, nodes_);
    channel.farther_seconds =
        fabric.latency_seconds(route) - fabric.latency_seconds(fabric.route(0, 1, nodes_));
    for (const Link& link : route.links)
      channel.links.emplace_back(link_number(link, fabric.levels[link.level].bytes_per_second), 1);
    const Network& network = machine_.between_nodes;
    const double nearest =
        network.pingpong.empty() ? network.latency_seconds : network.pingpong.seconds.front();
    channel.priority = nearest / std::max(nearest + channel.farther_seconds, nearest / 2);
    for (const Link& link : fabric.route(to_node, from_node, nodes_).links) {
      if (fabric.reverse_share == 0) break;
      channel.links.emplace_back(link_number(link, fabric.levels[link.level].bytes_per_second),
                                 fabric.reverse_share);
    }
  }
  channels_.push_back(std::move(channel));
  return place->second;
}

Flows::Passage Flows::passage(Index from_node, Index to_node, double bytes) {
  const ChannelId id = channel_between(from_node, to_node);
  const Channel& channel = channels_[id];
  const Network& network = *channel.network;
  const double alone = std::max(quiet_seconds(network, bytes) + channel.farther_seconds, 0.0);
  const double rate = channel.top_rate;
  const double flowing = channel.links.empty() ? 0 : std::min((bytes + network.header_bytes) / rate, alone);
  return {alone - flowing, flowing * rate, id};
}

void Flows::advance(double now) {
  if (now <= now_) return;
  next_end();
  for (const ChannelId id : active_) channels_[id].progress += channels_[id].rate * (now - now_);
  now_ = now;
}

// All rates rise together. When a link is full, the flows on it keep what they have, and the others rise on.
void Flows::set_rates() {
  constexpr double nearly = 1.001;
  const auto claim = [&](const Channel& channel) {
    return channel.priority * static_cast<double>(channel.flows.size());
  };
  for (const ChannelId id : active_) {
    for (const auto& [number, weight] : channels_[id].links)
      links_[number] = {links_[number].bytes_per_second, links_[number].bytes_per_second};
  }
  for (const ChannelId id : active_) {
    Channel& channel = *unset_.emplace_back(&channels_[id]);
    for (const auto& [number, weight] : channel.links) links_[number].claims += weight * claim(channel);
  }
  while (!unset_.empty()) {
    double lowest = never;
    for (Channel* channel : unset_) {
      double level = channel->top_rate / channel->priority;
      for (const auto& [number, weight] : channel->links) {
        const SharedLink& link = links_[number];
        if (level * link.claims > link.spare) level = link.spare / link.claims;
      }
      channel->rate = level * channel->priority;
      lowest = std::min(lowest, level);
    }
    std::erase_if(unset_, [&](const Channel* channel) {
      if (channel->rate > nearly * lowest * channel->priority) return false;
      for (const auto& [number, weight] : channel->links) {
        links_[number].spare -= weight * channel->rate * static_cast<double>(channel->flows.size());
        links_[number].claims -= weight * claim(*channel);
      }
      return true;
    });
  }
}

void Flows::start(double now, const Passage& passage, Index message) {
  advance(now);
  Channel& channel = channels_[passage.channel];
  if (channel.flows.empty()) {
    active_.push_back(passage.channel);
    channel.progress = 0;
  }
  channel.flows.push({channel.progress + passage.bytes, message});
  stale_ = true;
}

double Flows::next_end() {
  if (!std::exchange(stale_, false)) return next_end_;
  set_rates();
  next_end_ = never;
  for (std::size_t i = 0; i < active_.size(); ++i) {
    const Channel& channel = channels_[active_[i]];
    const double end = now_ + std::max(channel.flows.top().ends_at - channel.progress, 0.0) / channel.rate;
    if (end >= next_end_) continue;
    next_end_ = end;
    next_active_ = i;
  }
  return next_end_;
}

Index Flows::end_next() {
  advance(next_end());
  Channel& channel = channels_[active_[next_active_]];
  const Index message = channel.flows.top().message;
  channel.flows.pop();
  stale_ = true;
  if (channel.flows.empty()) {
    active_[next_active_] = active_.back();
    active_.pop_back();
  }
  return message;
}

}  // namespace catune::model
